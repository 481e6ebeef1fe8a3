"""The types of model by name."""

from collections.abc import Mapping
from typing import Any

from smallvoice.errors import InputError, unknown_name
from smallvoice.settings import parse_settings
from smallvoice.train.encoder_hybrid import EncoderHybrid
from smallvoice.train.flat_start import Monophone, WholeWord
from smallvoice.train.hybrid import Hybrid
from smallvoice.train.sat import SpeakerAdaptive
from smallvoice.train.trainer import Trainer
from smallvoice.train.triphone import Triphone

TRAINERS: dict[str, type[Trainer]] = {
    "word": WholeWord,
    "mono": Monophone,
    "tri": Triphone,
    "sat": SpeakerAdaptive,
    "network": Hybrid,
    "encoder_network": EncoderHybrid,
}


def type_of(trainer: Trainer) -> str:
    return next(name for name, kind in TRAINERS.items() if type(trainer) is kind)


def make_trainer(settings: Mapping[str, Any], source: str) -> Trainer:
    """The trainer that the key `type` names, with the other keys as its settings."""
    options = dict(settings)
    kind = str(options.pop("type", ""))
    if kind not in TRAINERS:
        raise InputError(f"{source}: {unknown_name('type', kind, TRAINERS)}")
    return parse_settings(TRAINERS[kind], options, source)
