"""Sort ARPAbet's phones into broad classes, and find the Gaussians that belong to a class."""

from collections.abc import Collection

import numpy as np

from smallvoice.model.acoustic import AcousticModel

VOWELS = frozenset({"AA", "AE", "AH", "AO", "AW", "AY", "EH", "ER", "EY", "IH", "IY", "OW", "OY", "UH", "UW"})
GLIDES = frozenset({"L", "R", "W", "Y"})
NASALS = frozenset({"M", "N", "NG"})
UNVOICED = frozenset({"CH", "F", "HH", "K", "P", "S", "SH", "T", "TH"})
VOICED = GLIDES | NASALS | {"B", "D", "DH", "G", "JH", "V", "Z", "ZH"}  # consonants
OBSTRUENTS = (VOICED | UNVOICED) - GLIDES - NASALS


def gaussians_of(model: AcousticModel, units: Collection[str]) -> np.ndarray:
    """Return the indexes of the Gaussians of these units, in any context. Units that the model lacks have none."""
    topology = model.topology
    known = [topology.index[unit] for unit in units if unit in topology.index]
    states = [state for unit in known for state in topology.states_of(unit)]
    return np.flatnonzero(np.isin(model.mixtures.pdf_of, topology.table[states]))
