"""The parts of the report that look into one comparison, or into what went otherwise than asked."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from smallvoice.data.dataset import DataSet
from smallvoice.io.tables import read_tsv
from smallvoice.report.findings import Comparison
from smallvoice.scoring.listing import read_aligned

MOST_UTTERANCES, _MOST_CONFUSIONS = 2000, 15


def breakdown(group: Comparison, by: str) -> list[dict[str, Any]]:
    plain, best, seeds = group.plain.groups(by), group.best.groups(by), len(group.plain.folders)
    return [
        {"name": name, "words": plain[name].words // seeds, "plain": plain[name].wer, "best": best[name].wer or 0}
        for name in plain
        if plain[name].words
    ]


def speaker_warps(group: Comparison) -> tuple[str, dict[str, float]]:
    """Return the best method that warps, and each speaker's median warp under it. Empty if none does."""
    for result in sorted(group.results, key=lambda each: each.system.wer or 0):
        warps: dict[str, list[float]] = {}
        for row in read_tsv(Path(result.folder, "adjustments.tsv")):
            warps.setdefault(row["speaker"], []).append(float(row["warp"]))
        if any(warp != 1 for each in warps.values() for warp in each):
            return result.method, {speaker: float(np.median(each)) for speaker, each in warps.items()}
    return "", {}


def draw_warps(warps: dict[str, float], data: DataSet, figure: Figure) -> None:
    figure.set_size_inches(6, 3.2)
    axes = figure.subplots()
    for sex, label, marker, offset in (("m", "male", "o", -0.1), ("f", "female", "^", 0.1), (None, "unknown", "s", 0)):
        if chosen := [speaker for speaker in warps if speaker in data.ages and data.genders.get(speaker) == sex]:
            axes.plot(
                [data.ages[s] + offset for s in chosen], [warps[s] for s in chosen], marker, label=label, alpha=0.8
            )
    axes.axhline(1, color="grey", linewidth=0.8)
    axes.set(xlabel="age in years", ylabel="warp")
    figure.legend(loc="outside right center")


def alignments(group: Comparison) -> list[dict[str, Any]]:
    """Return each utterance's words beside the plain and the best hypothesis, with the most errors first."""
    results = [group.plain] if group.best.is_plain else [group.plain, group.best]
    aligned = {each.method: read_aligned(Path(each.folder)) for each in results}
    rows: list[dict[str, Any]] = []
    for key, best in aligned[group.best.method].items():
        errors, words = sum(said != heard for said, heard in best), sum(bool(said) for said, _ in best)
        pairs = {method: each.get(key, []) for method, each in aligned.items()}
        rows.append({"id": key, "pairs": pairs, "errors": errors, "words": words})
    return sorted(rows, key=lambda row: -row["errors"])[:MOST_UTTERANCES]


def confusions(group: Comparison) -> list[dict[str, str]]:
    """Return the commonest errors of the best method."""
    return read_tsv(Path(group.best.folder, "confusions.tsv"))[:_MOST_CONFUSIONS]
