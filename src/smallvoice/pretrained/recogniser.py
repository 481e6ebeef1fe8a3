"""A pretrained Whisper or CTC model as a recogniser by itself, with no lexicon or LM of ours."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from smallvoice.base.errors import InputError
from smallvoice.lexicon.language import Language
from smallvoice.pretrained.ctc import Ctc
from smallvoice.pretrained.drafter import Drafter
from smallvoice.pretrained.extra import FOR_WHISPER, require_extra
from smallvoice.pretrained.weights import Weights, find_weights
from smallvoice.pretrained.whisper import RATE


class Recogniser(NamedTuple):
    weights: Weights
    rate: int
    texts: Callable[[Mapping[str, np.ndarray]], dict[str, str]]  # of one speaker's clips, which Whisper hears in a row


def recogniser_weights(name: str) -> Weights:
    """Find or download the weights, and refuse those that give no text."""
    weights = find_weights(name)
    if weights.is_whisper:
        require_extra(FOR_WHISPER)
    elif not any(each.endswith("ForCTC") for each in weights.config.get("architectures") or ()):
        raise InputError(
            f"{name}: this model gives no text; name a Whisper, or a model that was tuned with CTC, "
            "such as facebook/wav2vec2-base-960h"
        )
    return weights


def pretrained_recogniser(name: str, language: Language) -> Recogniser:
    if not (weights := recogniser_weights(name)).is_whisper:
        ctc = Ctc(weights)
        return Recogniser(weights, ctc.rate, lambda clips: {key: ctc.text(each) for key, each in clips.items()})
    drafter = Drafter(name, language)

    def texts(clips: Mapping[str, np.ndarray]) -> dict[str, str]:
        return {key: " ".join(draft[0].words) if draft else "" for key, draft in drafter.drafts(clips).items()}

    return Recogniser(weights, RATE, texts)
