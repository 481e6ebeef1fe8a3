"""The task `told`: whether `assess` tells an adult's words from the child's, in spliced sessions.

Each session is assessed in each of the `WAYS`: as of one voice, as usual, and with a sample of the adult.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from smallvoice.base.errors import InputError
from smallvoice.data.dataset import DataSet
from smallvoice.evaluation.files import Findings
from smallvoice.evaluation.marks import add_marks
from smallvoice.evaluation.metrics import WAYS
from smallvoice.evaluation.runner import Runner
from smallvoice.evaluation.sessions import Observations, covers
from smallvoice.evaluation.splicing.truth import BY_ADULT, Truth, sample_beside
from smallvoice.export.fluency.reader import Reader
from smallvoice.jobs.assess import assess
from smallvoice.reading.marks import Marks, Rules
from smallvoice.recognition.model_file import ModelFile

_OLDEST_CHILD = 12  # years. Older readers are counted apart.


def measure_told(runner: Runner, truths: Mapping[str, Truth], findings: Findings) -> None:
    sessions = {u.id: u for u in runner.data.utterances}
    if lacking := next((u for u in sessions.values() if not sample_beside(u.path).is_file()), None):
        raise InputError(f"{lacking.path}: no sample of an adult lies beside it; splice the corpus with `adults: true`")
    unheeded: dict[str, Marks] = {}
    for part, way in enumerate(WAYS):
        for reader in runner.run(_assess_one_way, runner.data, part, len(WAYS), truths=truths, way=way):
            u, marks = sessions[reader.utterance.id], reader.assessment
            add_marks(findings, reader, way)
            age, before = runner.data.ages[u.speaker], unheeded.setdefault(u.id, marks)
            for metric, value in told_observations(truths[u.id], age, marks, before):
                findings.observe(u, f"{way}_{metric}", value)


def _assess_one_way(
    model_file: ModelFile,
    data: DataSet,
    *,
    truths: Mapping[str, Truth],
    way: str,
    speakers: Sequence[str],
    **options: Any,
) -> Iterator[list[Reader]]:
    """Return each child's marks. Each session is assessed by itself, as a child's only recording would be."""

    def readers(child: str) -> Iterator[Reader]:
        for u in data.by_speaker()[child]:
            session = DataSet((replace(u, speaker=u.id, text=truths[u.id].text),))
            rules = Rules(is_list=truths[u.id].session.flag == "list")
            adult = sample_beside(u.path) if way == "sampled" else None
            for own in assess(model_file, session, rules=rules, adult=adult, one_voice=way == "unheeded", **options):
                yield from own

    return (list(readers(child)) for child in speakers)


def told_observations(truth: Truth, age: float, marks: Marks, unheeded: Marks) -> Observations:
    """Yield metrics with their values for one session. `unheeded` are its marks if all speech is the reader's."""
    session, is_young = truth.session, age <= _OLDEST_CHILD
    rows, earlier = ({each.position: each for each in own.words} for own in (marks, unheeded))
    company = session.style if session.style in ("alone", "learner") else "helped"
    reader = company if company == "learner" else f"{company}_{'young' if is_young else 'older'}"
    for position, word in enumerate(truth.words):
        is_credited, is_told = rows[position].verdict == "correct", rows[position].reason == "told"
        if word.planted in BY_ADULT and is_young:
            what = "sentence" if word.planted == "adult_read" else "item" if session.kind == "list" else "word"
            yield f"{session.style}_{what}", is_credited
            yield "named", is_told
            yield "unnoticed", is_credited and "unsure" not in (rows[position].voice, marks.record.voices)
            if word.planted.endswith("echoed"):
                yield "echoed", is_credited
        elif word.right:
            yield f"lost_{reader}", earlier[position].verdict == "correct" and not is_credited
            if is_young and company != "learner":
                yield "lost_young", earlier[position].verdict == "correct" and not is_credited
                yield "false_error", not is_credited
                yield "flagged", rows[position].voice == "unsure"
        if word.planted in ("confirmed", "after_talk") and is_young:
            yield word.planted, is_credited
            yield "talk_inserted", any(covers(row, word) and row.voice != "adult" for row in marks.words)
    yield (
        f"unsure_{'learner' if company == 'learner' else 'young' if is_young else 'older'}",
        marks.record.voices == "unsure",
    )
    if company == "helped" and is_young:
        yield "rate_error", abs((marks.wcpm or 0) - (session.wcpm or 0))
