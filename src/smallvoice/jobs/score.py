"""The job that counts word errors."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from smallvoice.base.errors import InputError, raise_problems
from smallvoice.data.references import References, read_hypotheses, read_references
from smallvoice.data.transcripts.typed import spoken_text
from smallvoice.io.text import fold_case, normalise_word
from smallvoice.scoring.breakdown import by_age, by_pitch, by_speaker
from smallvoice.scoring.markup import count_marked_errors, has_markup
from smallvoice.scoring.significance import interval_columns, paired_p_value, wer_interval
from smallvoice.scoring.spoken_forms import comparable
from smallvoice.scoring.wer import Errors, score_utterances, total

BREAKDOWNS = ("speaker", "age", "pitch")
Texts = Path | Mapping[str, str]  # a file, or the texts by utterance


class Scores(NamedTuple):
    """These are the errors of one system or of two."""

    reports: list[dict[str, Any]]  # for each system: its counts, its interval and its breakdowns
    resampled: str  # what the intervals and the test draw: speakers or utterances
    units: int  # how many of those there are
    p_value: float | None  # of the difference between two systems

    def summary(self) -> dict[str, Any]:
        """Return all figures in one mapping, with the first system's at the top."""
        comparison = {"hyp2": self.reports[1], "p_value": self.p_value} if self.reports[1:] else {}
        return {**self.reports[0], "resampled": self.resampled, **comparison}


def score(
    reference: Texts,
    systems: Sequence[Texts],
    *,
    by: Sequence[str] = (),
    as_spelt: bool = False,
    exact: bool = False,
    keep_punctuation: bool = False,
) -> Scores:
    """Return the errors of one or two systems' hypotheses. By default words are compared as they are said."""
    if isinstance(reference, Path):
        references = read_references(reference, systems[0])
    elif by:
        raise InputError(f"a breakdown by {by[0]} needs more than texts; give the references as a folder or a file")
    else:
        references = References(Path("the references"), reference, {}, {})
    _check_breakdowns(references, by)
    pitches = _pitches(references) if "pitch" in by else {}
    spell = str if exact else fold_case if keep_punctuation else normalise_word

    reports, units = [], []
    for system in systems:
        errors = _errors(references, system, spell, as_said=not (as_spelt or exact or keep_punctuation))
        spoken = by_speaker(errors, references.speakers)
        groups = {"speaker": spoken, "age": by_age(spoken, references.ages), "pitch": by_pitch(errors, pitches)}
        units.append(list(spoken.values()))
        breakdowns = {f"by_{kind}": {name: each.columns() for name, each in groups[kind].items()} for kind in by}
        reports.append({**total(units[-1]).columns(), **interval_columns(wer_interval(units[-1])), **breakdowns})
    resampled = "speakers" if references.speakers else "utterances"
    return Scores(reports, resampled, len(units[0]), paired_p_value(*units) if units[1:] else None)


def _check_breakdowns(references: References, by: Sequence[str]) -> None:
    speakers, ages = references.speakers, references.ages
    needs = {"speaker": ("speakers", "utt2spk", speakers), "age": ("ages", "utt2spk and spk2age", speakers and ages)}
    raise_problems(
        [
            f"--by {kind} needs the {what} of {references.path}; give them in "
            + ("a metadata.csv" if references.data else f"{tables} beside it, for every utterance")
            for kind, (what, tables, found) in needs.items()
            if kind in by and not found
        ]
    )


def _errors(reference: References, system: Texts, spell: Callable[[str], str], *, as_said: bool) -> dict[str, Errors]:
    references, hypotheses = reference.texts, read_hypotheses(system, reference)
    name = str(system) if isinstance(system, Path) else "the hypotheses"
    said, recognised = (
        {key: list(filter(None, map(spell, text.split()))) for key, text in texts.items()}
        for texts in (references, hypotheses)
    )
    for key in references if as_said else ():
        said[key], heard = comparable(spoken_text(references[key]), spoken_text(hypotheses.get(key, "")))
        if key in hypotheses:
            recognised[key] = heard
    errors = score_utterances(said, recognised, name)
    for key in references if reference.is_trn else ():
        if has_markup(references[key]) or has_markup(hypotheses.get(key, "")):
            where = f"{reference.path} or {name}, at '{key}'"
            errors[key] = count_marked_errors(references[key], hypotheses.get(key, ""), spell, where)
    return errors


def _pitches(references: References) -> dict[str, float | None]:
    from smallvoice.frontend.pitch import RATE, mean_pitch  # numba takes a second to import

    return {u.id: mean_pitch(u.samples(RATE), RATE) for u in references.utterances()}
