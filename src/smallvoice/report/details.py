"""The parts of the report that look into one comparison, or into what went otherwise than asked."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import kaldialign
import numpy as np
from matplotlib.figure import Figure

from smallvoice.data.dataset import DataSet, transcripts
from smallvoice.io.tables import read_tsv
from smallvoice.io.text import normalise_words, read_values
from smallvoice.report.findings import Comparison
from smallvoice.results.rows import Result
from smallvoice.scoring.scores import group_errors

MOST_UTTERANCES = 2000


def breakdown(group: Comparison, by: str) -> list[dict[str, Any]]:
    plain, best = (group_errors(Path(each.result.folder), by) for each in (group.plain, group.best))
    return [{"name": name, "plain": plain[name], "best": best[name]} for name in plain if plain[name].words]


def speaker_warps(group: Comparison) -> tuple[str, dict[str, float]]:
    """Return the best method that warps, and each speaker's median warp under it. Empty if none does."""
    for score in sorted(group.scores, key=lambda each: each.errors.count):
        warps: dict[str, list[float]] = {}
        for row in read_tsv(Path(score.result.folder, "adjustments.tsv")):
            warps.setdefault(row["speaker"], []).append(float(row["warp"]))
        if any(warp != 1 for each in warps.values() for warp in each):
            return score.result.method, {speaker: float(np.median(each)) for speaker, each in warps.items()}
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


def alignments(group: Comparison, data: DataSet) -> list[dict[str, Any]]:
    """Return each utterance's words beside the plain and the best hypothesis, with the most errors first."""
    scores = [group.plain] if group.best.is_plain else [group.plain, group.best]
    recognised = {each.result.method: read_values(Path(each.result.folder, "hyp.txt")) for each in scores}
    rows: list[dict[str, Any]] = []
    for key, words in transcripts(u for u in data.utterances if u.id in recognised[group.best.result.method]).items():
        pairs = {
            method: kaldialign.align(words, normalise_words(texts[key]), "") for method, texts in recognised.items()
        }
        errors = sum(said != found for said, found in pairs[group.best.result.method])
        rows.append({"id": key, "pairs": pairs, "errors": errors, "words": len(words)})
    return sorted(rows, key=lambda row: -row["errors"])[:MOST_UTTERANCES]


def fallbacks(results: Sequence[Result]) -> list[tuple[Result, str]]:
    """Return the fallbacks of each method's last stage."""
    counted = ((r, Counter(row["event"] for row in read_tsv(Path(r.folder, "notes.tsv")))) for r in results)
    return [(r, ", ".join(f"{event} ({n})" for event, n in events.most_common())) for r, events in counted if events]
