"""`smallvoice score`."""

import argparse
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from smallvoice.base.errors import raise_problems
from smallvoice.data.references import References, read_hypotheses, read_references
from smallvoice.data.transcripts.typed import spoken_text
from smallvoice.io.tables import aligned
from smallvoice.io.text import fold_case, normalise_word
from smallvoice.scoring.breakdown import by_age, by_pitch, by_speaker
from smallvoice.scoring.markup import count_marked_errors, has_markup
from smallvoice.scoring.readings import comparable
from smallvoice.scoring.significance import format_p, interval_columns, paired_p_value
from smallvoice.scoring.wer import Errors, score_utterances, total


def main(args: argparse.Namespace) -> None:
    references = read_references(args.ref, args.hyp)
    speakers, ages = references.speakers, references.ages
    needs = {"speaker": ("speakers", "utt2spk", speakers), "age": ("ages", "utt2spk and spk2age", speakers and ages)}
    raise_problems(
        [
            f"--by {kind} needs the {what} of {references.path}; give them in "
            + ("a metadata.csv" if references.data else f"{tables} beside it, for every utterance")
            for kind, (what, tables, found) in needs.items()
            if kind in args.by and not found
        ]
    )
    pitches = _pitches(references) if "pitch" in args.by else {}

    reports, units = [], []
    for path in filter(None, [args.hyp, args.hyp2]):
        errors = _errors(references, path, args)
        spoken = by_speaker(errors, speakers)
        groups = {"speaker": spoken, "age": by_age(spoken, ages), "pitch": by_pitch(errors, pitches)}
        units.append(list(spoken.values()))
        reports.append(_report(units[-1], {kind: groups[kind] for kind in args.by}))

    p_value = paired_p_value(*units) if args.hyp2 else None
    unit = "speakers" if speakers else "utterances"
    if args.json:
        comparison = {"hyp2": reports[1], "p_value": p_value} if args.hyp2 else {}
        print(json.dumps({**reports[0], "resampled": unit, **comparison}))
        return
    for path, report in zip([args.hyp, args.hyp2], reports, strict=False):
        _print_report(path, report, f"{len(units[0])} {unit}")
    if p_value is not None:
        verdict = "significant" if p_value < 0.05 else "not significant"
        print(f"The difference is {verdict} at the 5% level (paired test over {unit}, p: {format_p(p_value)}).")


def _errors(reference: References, path: Path, args: argparse.Namespace) -> dict[str, Errors]:
    references, hypotheses = reference.texts, read_hypotheses(path, reference)
    spell = str if args.exact else fold_case if args.keep_punctuation else normalise_word
    said, recognised = (
        {key: list(filter(None, map(spell, text.split()))) for key, text in texts.items()}
        for texts in (references, hypotheses)
    )
    for key in () if args.exact or args.keep_punctuation or args.as_spelt else references:
        said[key], heard = comparable(spoken_text(references[key]), spoken_text(hypotheses.get(key, "")))
        if key in hypotheses:
            recognised[key] = heard
    errors = score_utterances(said, recognised, str(path))
    for key in references if reference.is_trn else ():
        if has_markup(references[key]) or has_markup(hypotheses.get(key, "")):
            where = f"{reference.path} or {path}, at '{key}'"
            errors[key] = count_marked_errors(references[key], hypotheses.get(key, ""), spell, where)
    return errors


def _pitches(references: References) -> dict[str, float | None]:
    from smallvoice.frontend.pitch import RATE, mean_pitch

    return {u.id: mean_pitch(u.samples(RATE), RATE) for u in references.utterances()}


def _report(units: list[Errors], breakdowns: Mapping[str, Mapping[str, Errors]]) -> dict[str, Any]:
    report: dict[str, Any] = {**total(units).columns(), **interval_columns(units)}
    for kind, groups in breakdowns.items():
        report[f"by_{kind}"] = {name: errors.columns() for name, errors in groups.items()}
    return report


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
