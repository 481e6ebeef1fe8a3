"""Errors under other LM weights and penalties, found by reranking a decode's N-best lists."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from smallvoice.io.tables import aligned, read_tsv, write_tsv
from smallvoice.scoring.counting import Cutter
from smallvoice.scoring.wer import Errors, count_errors, total
from smallvoice.search.decoder import Decoding, Hypothesis
from smallvoice.search.mbr import distances, minimum_risk

SWEEP = "sweep.tsv"
_TUNED = ("lm_weight", "penalty")
_WEIGHT_STEPS = (-6, -4, -2, 0, 2, 4, 6)
_PENALTY_STEPS = (-1.0, -0.5, 0.0, 0.5, 1.0, 2.0)


def write_sweep(
    path: Path,
    references: Mapping[str, str],
    lists: Mapping[str, Sequence[Hypothesis]],
    used: Decoding,
    cut: Cutter,
) -> None:
    """Write the errors on a grid around the settings `used`. Further away, the lists often lack the best string."""
    filled = {key: lists.get(key) or [Hypothesis((), 0, 0)] for key in references}
    errors = {
        key: [count_errors(*cut(references[key], " ".join(h.words))) for h in hypotheses]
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


def _best(decoding: Decoding, rows: Sequence[Mapping[str, str]]) -> dict[str, float]:
    """Return the weights that make the fewest errors. Of several, those nearest to the given ones win."""

    def rank(row: Mapping[str, str]) -> tuple[float, ...]:
        apart = (abs(float(row[name]) - getattr(decoding, name)) for name in _TUNED)
        return sum(int(row[name]) for name in ("sub", "del", "ins")), *apart

    best = min(rows, key=rank)
    return {name: float(best[name]) for name in _TUNED}


def tuned(decoding: Decoding, sweep: Path | None) -> Decoding:
    """Return the settings with the best weights of a dev set's sweep, if there is one."""
    return decoding.model_copy(update=_best(decoding, read_tsv(sweep))) if sweep else decoding


def choice_of(decoding: Decoding, sweep: Path, name: str) -> str:
    """Describe the weights that the sweep of the set of that name gives, and whether better ones may lie beyond it."""
    best = _best(decoding, rows := read_tsv(sweep))
    grid = {key: [float(row[key]) for row in rows] for key in best}
    is_at_edge = any(value in (min(grid[key]), max(grid[key])) for key, value in best.items())
    chosen = f"lm_weight {best['lm_weight']:g} and penalty {best['penalty']:g} from {name}"
    return chosen + "; that is the edge of the grid, so move decode towards it" * is_at_edge


def readable_sweep(path: Path) -> list[str]:
    grid: dict[str, dict[str, object]] = {}
    for row in read_tsv(path):
        line = grid.setdefault(row["lm_weight"], {"lm_weight": f"{float(row['lm_weight']):g}"})
        line[f"{float(row['penalty']):+g}"] = row["wer"] and f"{float(row['wer']):.1f}"
    return [
        "Errors in % by LM weight (rows) and penalty (columns). Tune on dev sets only.",
        *aligned(list(grid.values())),
    ]
