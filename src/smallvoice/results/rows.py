"""From the scores in decode directories to the tables of a recipe."""

from collections import Counter
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from smallvoice.io.tables import aligned, read_tsv, write_tsv
from smallvoice.scoring.scores import speaker_errors
from smallvoice.scoring.significance import format_p, interval_columns, paired_p_value, wer_interval
from smallvoice.scoring.wer import Errors, total

SYNTHETIC = "This speech is synthetic: it shows the pipeline at work, and proves nothing about real children."


@dataclass(frozen=True)
class Result:
    model: str
    test_set: str
    lm: str
    method: str
    folder: str
    plain: str  # the folder of the plain decode, with which it is compared


def write_results(path: Path, results: list[Result]) -> None:
    rows = []
    for result in results:
        speakers = speaker_errors(Path(result.folder))
        names = (result.model, result.test_set, result.lm, result.method)
        rows.append(
            (
                *names,
                *total(speakers).columns().values(),
                *interval_columns(wer_interval(speakers)).values(),
                result.folder,
            )
        )
    write_tsv(path, ("model", "test_set", "lm", "method", *Errors().columns(), "ci_low", "ci_high", "dir"), rows)


def format_wer(errors: Errors) -> str:
    return "undefined" if errors.wer is None else f"{errors.wer:.1f}"


def format_interval(speakers: list[Errors]) -> str:
    interval = wer_interval(speakers)
    return f"{interval[0]:.1f} to {interval[1]:4.1f}" if interval else ""


def _row(result: Result) -> dict[str, object]:
    folder, plain = Path(result.folder), Path(result.plain)
    speakers, baseline = speaker_errors(folder), speaker_errors(plain)
    errors, before = total(speakers), total(baseline).count
    compared = folder != plain and before > 0
    return {
        "method": result.method,
        "WER %": format_wer(errors),
        "95% interval": format_interval(speakers),
        "sub": errors.substitutions,
        "del": errors.deletions,
        "ins": errors.insertions,
        "vs none": f"{errors.count / before - 1:+.0%}" if compared else None,
        "p": format_p(paired_p_value(baseline, speakers)) if compared else None,
    }


def readable_results(results: list[Result]) -> list[str]:
    """Return a table for each plain decode and the methods that follow it, with counts of the fallbacks in it."""
    if not results:
        return []
    order = list(dict.fromkeys(r.plain for r in results))
    results = sorted(results, key=lambda r: order.index(r.plain))
    header, *rows = aligned([_row(result) for result in results])
    lines = []
    for _, pairs in groupby(zip(results, rows, strict=True), key=lambda pair: pair[0].plain):
        group = dict(pairs)
        first = next(iter(group))
        speakers = speaker_errors(Path(first.folder))
        size = f"{len(speakers)} speakers, {total(speakers).words} words"
        lines += [
            f"Model {first.model} on {first.test_set} ({size}), LM {first.lm}",
            *(f"  {row}" for row in [header, *group.values()]),
        ]
        for result in group:
            events = Counter(row["event"] for row in read_tsv(Path(result.folder, "notes.tsv")))
            if events:
                lines.append(f"  note on {result.method}: " + ", ".join(f"{e} ({n})" for e, n in events.most_common()))
        lines.append("")
    lines.append("vs none: the change in errors from the plain decode. p: paired test over speakers.")
    return lines
