"""Fitting and measuring the calibrations of `smallvoice/models/calibration.json`."""

import json

import numpy as np
from scipy.optimize import minimize

from smallvoice.recognition.calibration import FILE, Calibration

UNITS = 6
DECAY = 2.0  # on the squares of the weights, against the summed cross-entropy
FOLDS = 4  # of speakers


def fit(measures: np.ndarray, targets: np.ndarray) -> Calibration:
    """From (words, measures), and targets from 0 to 1."""
    width = measures.shape[1] + 1
    start = Calibration(measures.mean(axis=0), measures.std(axis=0) + 1e-6, np.zeros(0), np.zeros(0))
    inputs = start.inputs(measures)

    def loss(flat: np.ndarray) -> tuple[float, np.ndarray]:
        hidden, weights = flat[: width * UNITS].reshape(width, UNITS), flat[width * UNITS :]
        units = np.tanh(inputs @ hidden)
        layer = np.column_stack([inputs, units])
        logits = layer @ weights
        errors = 0.5 + 0.5 * np.tanh(logits / 2) - targets
        to_hidden = inputs.T @ (errors[:, None] * weights[width:] * (1 - units**2))
        gradient = np.append(to_hidden, errors @ layer) + 2 * DECAY * flat
        return float(np.sum(np.logaddexp(0, logits) - targets * logits) + DECAY * flat @ flat), gradient

    first = np.random.default_rng(0).normal(0, 0.3, width * UNITS + width + UNITS)
    flat = minimize(loss, first, jac=True, method="L-BFGS-B", options={"maxiter": 200}).x
    return start._replace(hidden=flat[: width * UNITS].reshape(width, UNITS), weights=flat[width * UNITS :])


def fits_without(measures: np.ndarray, targets: np.ndarray, speakers: np.ndarray) -> dict[str, Calibration]:
    """For each speaker, a fit that has seen none of their words."""
    names, found = np.unique(speakers), {}
    for fold in range(FOLDS):
        others = ~np.isin(speakers, names[fold::FOLDS])
        found |= dict.fromkeys(names[fold::FOLDS].tolist(), fit(measures[others], targets[others]))
    return found


def store(name: str, calibration: Calibration) -> None:
    stored = json.loads(FILE.read_text()) | {name: {k: v.round(4).tolist() for k, v in calibration._asdict().items()}}
    FILE.write_text("{\n" + ",\n".join(f"{json.dumps(k)}: {json.dumps(stored[k])}" for k in sorted(stored)) + "\n}\n")


def calibration_error(probabilities: np.ndarray, right: np.ndarray) -> float:
    """The expected calibration error, over ten bins of equal width."""
    bins = np.minimum((10 * probabilities).astype(int), 9)
    return float(np.abs(np.bincount(bins, probabilities - right)).sum() / len(right))
