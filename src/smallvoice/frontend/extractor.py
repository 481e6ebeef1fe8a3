"""An extractor is a plug-in's front end, which computes static features in its own way."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Literal, get_args

import numpy as np

from smallvoice.base.plugins import FRONT_END_GROUP, fault, load_named, plugin_class
from smallvoice.frontend.effect import PluginSettings
from smallvoice.frontend.traits import TRAITS, Traits

Follows = Literal["nothing", "warp", "filterbank"]


@dataclass(frozen=True, eq=False)
class Sound:
    """This is an utterance, or a piece of about 30 s of a longer one, as an extractor gets it."""

    samples: np.ndarray  # (samples,), on the scale of 16-bit integers
    sample_rate: int
    window: int  # frame t is samples[t * shift : t * shift + window]
    shift: int
    spectra: np.ndarray  # (frames, bins), from 0 Hz to half the rate: magnitudes, or powers under the key `power`
    warp: float  # below 1, the speaker's frequencies are to be lowered by this factor
    _filterbank: Callable[[], np.ndarray]

    @property
    def filterbank(self) -> np.ndarray:
        """Return the front end's mel filters, as (bins, filters), with the warp and the widths that stages have set."""
        return self._filterbank().copy()


class Extractor(PluginSettings):
    """An extractor turns sound into static features. Its fields are the keys under a front end's `options`.

    Normalisation and deltas are added afterwards. It must give the same result each time.
    """

    # What its features respond to: `Sound.warp`, or all of `Sound.filterbank`. Stages that need more are refused.
    FOLLOWS: ClassVar[Follows] = "nothing"

    @abstractmethod
    def size(self) -> int:
        """Return the number of features in a frame."""

    @abstractmethod
    def features(self, sound: Sound) -> np.ndarray:
        """Return (frames, size) features, with a row for each of `sound.spectra`. There is at least one."""


def with_loaded_kind(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the front end's settings that a user has typed, after importing any plug-in that their kind names."""
    if not isinstance(kind := settings.get("kind"), str) or kind in TRAITS:
        return dict(settings)
    return {**settings, "kind": load_named(FRONT_END_GROUP, kind, [Path()])}


def extractor_class(name: str) -> type[Extractor]:
    return plugin_class(name, Extractor)  # type: ignore[type-abstract]


def traits_of(name: str) -> Traits:
    """Return the traits of a kind of front end, whether it is built in or a plug-in."""
    if name in TRAITS:
        return TRAITS[name]
    kind = extractor_class(name)
    if kind.FOLLOWS not in get_args(Follows):
        raise fault(kind, f"has FOLLOWS = {kind.FOLLOWS!r}", f"choose from {', '.join(get_args(Follows))}")
    channels: Literal["filters"] | None = "filters" if kind.FOLLOWS == "filterbank" else None
    return Traits(channels=channels, cepstral=False, warps=kind.FOLLOWS != "nothing")
