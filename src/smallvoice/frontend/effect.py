"""An effect is a plug-in's change to an utterance's sound, which is made before the front end's filters."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from smallvoice.base.plugins import fault, name_of, plugin_class, running
from smallvoice.base.settings import Settings, parse_settings


class PluginSettings(Settings):
    """These settings can be the key of a cache, even if they hold lists."""

    def __hash__(self) -> int:
        return hash((type(self), self.model_dump_json()))


class Effect(PluginSettings):
    """An effect changes the signal, its spectra, or both. Its fields say by how much, and are stored with the state.

    It must give the same result each time. A recording of more than 45 s is given to it in pieces of about 30 s.
    """

    def signal(self, samples: np.ndarray, sample_rate: int) -> np.ndarray:
        """Return as many (samples,) as were given, on the same scale, which is that of 16-bit integers."""
        return samples

    def spectra(self, spectra: np.ndarray, samples: np.ndarray, sample_rate: int) -> np.ndarray:
        """Return the changed (frames, bins) spectra of these samples. The bins run from 0 Hz to half the rate."""
        return spectra

    def new_pitch(self, pitch: float) -> float:
        """Return the mean F0, in Hz, of an utterance that had this one before."""
        return pitch


def changed_signal(effects: Sequence[Effect], samples: np.ndarray, sample_rate: int) -> np.ndarray:
    for effect in effects:
        with running(type(effect)):
            made = effect.signal(samples.copy(), sample_rate)
        samples = checked_array(made, samples.shape, type(effect), "signal")
    return samples


def changed_spectra(effects: Sequence[Effect], bins: np.ndarray, samples: np.ndarray, sample_rate: int) -> np.ndarray:
    for effect in effects:
        with running(type(effect)):
            made = effect.spectra(bins, samples.copy(), sample_rate)
        bins = checked_array(made, bins.shape, type(effect), "spectra")
        if (bins < 0).any():
            raise fault(type(effect), "returned negative values from spectra", "return them on the scale it was given")
    return bins


def checked_array(made: object, shape: tuple[int, ...], kind: type, method: str) -> np.ndarray:
    """Return what a plug-in's method has made as float32, if it is an array of finite numbers in that shape."""
    if not isinstance(made, np.ndarray) or made.dtype.kind not in "fiu":
        what = f"an array of {made.dtype}" if isinstance(made, np.ndarray) else type(made).__name__
        raise fault(kind, f"returned {what} from {method}", f"return a numpy array of real numbers, of shape {shape}")
    if made.shape != shape:
        raise fault(kind, f"returned the shape {made.shape} from {method}", f"return the shape {shape}")
    with np.errstate(over="ignore"):
        array = np.ascontiguousarray(made, np.float32)
    if not np.isfinite(array).all():
        remedy = "put a floor under each logarithm and divisor, since a recording may hold digital silence"
        raise fault(kind, f"returned NaN or infinity from {method}", remedy)
    return array


def effect_json(effect: Effect) -> dict[str, Any]:
    return {"effect": name_of(type(effect)), "settings": effect.model_dump(mode="json")}


def effect_from(stored: Mapping[str, Any]) -> Effect:
    name = stored["effect"]
    return parse_settings(plugin_class(name, Effect), stored["settings"], f"the stored settings of {name}")
