"""`smallvoice score`."""

import argparse
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from smallvoice.io.tables import aligned
from smallvoice.jobs.score import score
from smallvoice.scoring.significance import format_p


def main(args: argparse.Namespace) -> None:
    systems = [path for path in (args.hyp, args.hyp2) if path]
    options = {name: getattr(args, name) for name in ("by", "as_spelt", "exact", "keep_punctuation")}
    scores = score(args.ref, systems, **options)
    if args.json:
        print(json.dumps(scores.summary()))
        return
    for path, report in zip(systems, scores.reports, strict=True):
        _print_report(path, report, f"{scores.units} {scores.resampled}")
    if scores.p_value is not None:
        verdict = "significant" if scores.p_value < 0.05 else "not significant"
        test = f"paired test over {scores.resampled}, p: {format_p(scores.p_value)}"
        print(f"The difference is {verdict} at the 5% level ({test}).")


def _print_report(path: Path, report: Mapping[str, Any], resampled: str) -> None:
    wer = "undefined" if report["wer"] is None else f"{report['wer']:.2f}%"
    print(
        f"{path}: WER {wer} ({report['sub']} sub, {report['del']} del, {report['ins']} ins in {report['words']} words)"
    )
    if report["ci_low"] is not None:
        print(f"  95% interval over {resampled}: {report['ci_low']:.1f} to {report['ci_high']:.1f}")
    for key, groups in report.items():
        if key.startswith("by_"):
            rows = [
                {
                    key.removeprefix("by_"): name,
                    **counts,
                    "wer": None if counts["wer"] is None else f"{counts['wer']:.1f}",
                }
                for name, counts in groups.items()
            ]
            print(*(f"  {line}" for line in aligned(rows)), sep="\n")
