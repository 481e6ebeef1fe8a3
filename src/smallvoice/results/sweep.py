"""Errors under other LM weights and penalties, found by reranking a decode's N-best lists."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from smallvoice.io.tables import aligned, read_tsv, write_tsv
from smallvoice.io.text import normalise_words
from smallvoice.scoring.wer import Errors, count_errors, total
from smallvoice.search.decoder import Decoding, Hypothesis
from smallvoice.search.mbr import distances, minimum_risk

SWEEP = "sweep.tsv"
_WEIGHT_STEPS = (-6, -4, -2, 0, 2, 4, 6)
_PENALTY_STEPS = (-1.0, -0.5, 0.0, 0.5, 1.0, 2.0)


def write_sweep(
    path: Path, references: Mapping[str, Sequence[str]], lists: Mapping[str, Sequence[Hypothesis]], used: Decoding
) -> None:
    """Write the errors on a grid around the settings `used`. Further away, the lists often lack the best string."""
    filled = {key: lists.get(key) or [Hypothesis((), 0, 0)] for key in references}
    errors = {
        key: [count_errors(references[key], normalise_words(" ".join(h.words))) for h in hypotheses]
        for key, hypotheses in filled.items()
    }
    between = {key: distances([h.words for h in filled[key]]) for key in filled if used.mbr_scale}

    def choice(key: str, weight: float, penalty: float) -> int:
        costs = [h.cost(weight, penalty) for h in filled[key]]
        return minimum_risk(between[key], costs, used.mbr_scale) if used.mbr_scale else int(np.argmin(costs))

    rows = []
    for weight in (used.lm_weight + step for step in _WEIGHT_STEPS if used.lm_weight + step >= 1):
        for penalty in (used.penalty + step for step in _PENALTY_STEPS):
            chosen = (errors[key][choice(key, weight, penalty)] for key in filled)
            rows.append((weight, penalty, *total(chosen).columns().values()))
    write_tsv(path, ("lm_weight", "penalty", *Errors().columns()), rows)


def readable_sweep(path: Path) -> list[str]:
    grid: dict[str, dict[str, object]] = {}
    for row in read_tsv(path):
        line = grid.setdefault(row["lm_weight"], {"lm_weight": f"{float(row['lm_weight']):g}"})
        line[f"{float(row['penalty']):+g}"] = row["wer"] and f"{float(row['wer']):.1f}"
    return ["WER % by LM weight (rows) and penalty (columns). Tune on dev sets only.", *aligned(list(grid.values()))]
