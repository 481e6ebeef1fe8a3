"""The task `sessions`: how well `assess` marks spliced sessions of weak, stuck and straying readers.

A reading that is refused counts as one with no word correct, in which no error was found.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from smallvoice.data.dataset import DataSet
from smallvoice.evaluation.files import Findings
from smallvoice.evaluation.marks import add_marks
from smallvoice.evaluation.runner import Runner
from smallvoice.evaluation.splicing.truth import Outcome, Planted, Session, TrueWord, Truth
from smallvoice.export.fluency.reader import Reader
from smallvoice.jobs.assess import assess
from smallvoice.reading.marks import AssessedWord, Marks, Rules
from smallvoice.reading.refusals import NO_MATCH, NO_SPEECH, POOR_SOUND
from smallvoice.recognition.model_file import ModelFile

Observations = Iterator[tuple[str, float]]
_RULES = {None: Rules(), "first_minute": Rules(first_minute=True), "list": Rules(is_list=True)}
_OUTCOMES: dict[str | None, Outcome] = {  # by the problem; a recording that cannot be read has none of them
    None: "mark",
    NO_SPEECH: "silence",
    POOR_SOUND: "poor sound",
    NO_MATCH: "other text",
}
_MISLEADING = 15  # points
_SOUNDS = re.compile(r"/[^/]+/")
_MISCUES: dict[Planted, str] = {
    "half": "half",
    "half_run_on": "half",
    "half_then_full": "half",
    "sounded": "sounded",
    "sounded_then_full": "sounded",
    "word_then_full": "inserted",
    "other_word": "substituted",
    "near_miss": "substituted",
}


def measure_sessions(runner: Runner, truths: Mapping[str, Truth], findings: Findings) -> None:
    sessions = {u.id: u for u in runner.data.utterances}
    for reader in runner.run(assess_apart, runner.data, truths=truths):
        u = sessions[reader.utterance.id]
        add_marks(findings, reader, truths[u.id].session.kind)
        for metric, value in session_observations(truths[u.id], reader.assessment):
            findings.observe(u, metric, value)


def assess_apart(
    model_file: ModelFile, data: DataSet, *, truths: Mapping[str, Truth], speakers: Sequence[str], **options: Any
) -> Iterator[list[Reader]]:
    """Return each child's marks. Each session is a speaker of its own, so that it is adapted to by itself."""
    alone = [replace(u, speaker=u.id, text=truths[u.id].text) for u in data.utterances]

    def jobs(child: str) -> Iterator[Iterator[list[Reader]]]:
        for flag, rules in _RULES.items():
            if own := tuple(
                u for u in alone if (truths[u.id].session.child, truths[u.id].session.flag) == (child, flag)
            ):
                yield assess(model_file, DataSet(own), rules=rules, **options)

    return ([reader for job in jobs(child) for readers in job for reader in readers] for child in speakers)


def session_observations(truth: Truth, marks: Marks) -> Observations:
    """Yield metrics with their values for one session."""
    session, outcome = truth.session, _OUTCOMES.get(marks.problem)
    if session.words is None:
        yield from _of_unread(session, outcome)
    elif session.kind == "loud_noise":
        count_error = 100 * abs((marks.correct or 0) - (session.correct or 0)) / session.words
        error = max(
            abs(_accuracy(marks.correct, marks.attempted) - _accuracy(session.correct, session.words)), count_error
        )
        yield "loud_noise_misleading", outcome == "mark" and error > _MISLEADING
        yield "loud_noise_named", outcome == "poor sound"
    elif session.kind == "mild_noise":
        yield "mild_noise_refused", outcome != "mark"
    else:
        yield from _of_figures(session, marks)
        yield from _of_words(truth, marks)


def _of_unread(session: Session, outcome: Outcome | None) -> Observations:
    yield f"{session.kind}_marked", outcome == "mark"
    # Nobody spoke in a recording of noise, so it may be called silent too.
    yield f"{session.kind}_named", outcome == session.expected or (session.kind, outcome) == ("noise", "silence")
    if session.kind != "silence":
        yield "unread_marked", outcome == "mark"


def _accuracy(correct: int | None, words: int | None) -> float:
    return 100 * (correct or 0) / words if words else 0.0


def _family(session: Session) -> str:
    return "weak" if session.kind.startswith("weak") else session.kind


def _of_figures(session: Session, marks: Marks) -> Observations:
    family = _family(session)
    if family == "weak":
        bias = _accuracy(marks.correct, marks.attempted) - _accuracy(session.correct, session.words)
        yield f"{session.kind}_error", abs(bias)
        yield f"{session.kind}_bias", bias
        yield "weak_words_error", abs((marks.attempted or 0) - (session.words or 0))
    if family != "card":
        yield f"{session.kind if family in ('weak', 'list') else 'reading'}_refused", bool(marks.problem)
    if family in ("fluent", "weak", "stuck", "restarted", "retold"):
        yield f"{family}_rate_error", abs((marks.wcpm or 0) - (session.wcpm or 0))


def _of_words(truth: Truth, marks: Marks) -> Observations:
    family, verdicts = _family(truth.session), {each.position: each.verdict for each in marks.words}
    for position, word in enumerate(truth.words):
        verdict, miscue = None if marks.problem else verdicts.get(position), _MISCUES.get(word.planted)
        if word.planted == "none" and family in ("fluent", "weak", "list", "card"):
            yield f"{family}_false_error", verdict != "correct"
        is_planted_error = not word.right and word.planted not in ("misread", "not_reached")
        if is_planted_error and family in ("weak", "ending_badly", "skipping", "list", "card"):
            yield f"{family}_wrong_counted", verdict in ("substituted", "skipped")
        if family == "stumbling" and miscue in ("half", "sounded"):
            if word.right:
                yield f"{miscue}_then_full_credited", verdict == "correct"
            else:  # a refusal must not improve the figure
                yield f"{miscue}_credited", verdict == "correct" or bool(marks.problem)
        if miscue:
            yield f"{miscue}_as_sounds", any(_SOUNDS.search(each.heard) for each in marks.words if covers(each, word))


def covers(row: AssessedWord, word: TrueWord) -> bool:
    """Tell whether a row and a word's miscue share half of the time of the shorter."""
    if row.start is None or row.end is None or word.miscue_start is None or word.miscue_end is None:
        return False
    shared = min(row.end, word.miscue_end) - max(row.start, word.miscue_start)
    return 2 * shared >= min(row.end - row.start, word.miscue_end - word.miscue_start)
