"""The versions of the model file, each with the migration from the one before."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from smallvoice.io.bundle import BundleFormat


def _version_2(header: dict[str, Any], arrays: Mapping[str, np.ndarray]) -> Mapping[str, np.ndarray]:
    """Two keys have new names. And `usage` holds the settings of the search, which were the same for all models."""
    usage, training = header["usage"], header["training"]
    usage["mbr_scale"] = usage.pop("risk_scale")
    usage |= {"beam": 12, "grammar_beam": 60, "align_beam": 250, "retry_beam": 5000}
    usage |= {"max_active": 2000, "lattice_beam": 5, "nbest": 50}
    training["augmentation"] = training.pop("copies", [])
    return arrays


MODEL_FORMAT = BundleFormat("model", migrations=(_version_2,))
