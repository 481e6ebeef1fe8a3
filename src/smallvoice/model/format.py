"""The versions of the model file, each with the migration from the one before."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from smallvoice.io.bundle import BundleFormat

_PEAK_OVER_F3 = 0.97  # of a group of adults: 0.96 to 0.99 in Hillenbrand's vowels, speechocean762 and the synthesiser


def _version_2(header: dict[str, Any], arrays: Mapping[str, np.ndarray]) -> Mapping[str, np.ndarray]:
    """Two keys have new names. And `usage` holds the settings of the search, which were the same for all models.

    The peaks of version 1 followed the pitch, and cannot be compared with those measured now. The third is derived from
    the third formant, which was stored too. The lower ones hardly differ. The deviations of the Gaussians cannot be
    derived, and become no frames at all. The standard speaker's peaks are no longer used.
    """
    usage, training = header["usage"], header["training"]
    usage["mbr_scale"] = usage.pop("risk_scale")
    usage |= {"beam": 12, "grammar_beam": 60, "align_beam": 250, "retry_beam": 5000}
    usage |= {"max_active": 2000, "lattice_beam": 5, "nbest": 50}
    training["augmentation"] = training.pop("copies", [])
    if "reference_f3" not in arrays:
        return arrays
    peaks = np.append(arrays["reference_mean_peaks"][:2], _PEAK_OVER_F3 * arrays["reference_f3"])
    deviations = np.zeros_like(arrays["reference_deviations"])
    kept = {name: arrays[name] for name in arrays if name != "reference_peaks"}
    return kept | {"reference_mean_peaks": peaks, "reference_deviations": deviations}


def _version_3(header: dict[str, Any], arrays: Mapping[str, np.ndarray]) -> Mapping[str, np.ndarray]:
    """The default LM, which was always a compiled bigram, may be a large n-gram model. And there may be a network."""
    header["language"] = "bigram"
    return arrays


MODEL_FORMAT = BundleFormat("model", migrations=(_version_2, _version_3))
