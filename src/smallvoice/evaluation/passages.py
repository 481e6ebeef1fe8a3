"""The task `passages`: how well `assess` marks a passage that is joined from a speaker's sentences.

One sentence is spliced in twice, and the text goes on for two sentences that are never read.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.evaluation.files import Findings
from smallvoice.evaluation.labels import Labels
from smallvoice.evaluation.marks import add_marks
from smallvoice.evaluation.miscues import MISREAD
from smallvoice.evaluation.runner import Runner
from smallvoice.io.text import normalise_words
from smallvoice.jobs.assess import assess

_MOST_SENTENCES, _UNREAD = 20, 2
_EVERY = 4  # so many speakers, one is also given the next speaker's text
_RATE = 8000  # Hz; any serves to measure a recording's length


@dataclass(frozen=True)
class _Joined(Utterance):
    parts: tuple[Utterance, ...] = ()

    def read(self, sample_rate: int) -> tuple[np.ndarray, None]:
        return np.concatenate([part.samples(sample_rate) for part in self.parts]), None


def _passage(parts: Sequence[Utterance], texts: Sequence[Utterance]) -> _Joined:
    return _Joined(
        parts[0].speaker, parts[0].speaker, parts[0].path, "\n".join(u.text or "" for u in texts), parts=tuple(parts)
    )


def _correct_words(utterance: Utterance, labels: Labels) -> int:
    """Count the words that the experts did not find misread. Without scores, all count."""
    misread = sum(bool(np.median(each.scores) <= MISREAD) for each in labels.scores.get(utterance.id, ()))
    return len(normalise_words(utterance.text or "")) - misread


def measure_passages(runner: Runner, labels: Labels, findings: Findings) -> None:
    usable = runner.data.subset(lambda u: bool(u.text) and (not labels.scores or u.id in labels.scores))
    sentences = {name: own[:_MOST_SENTENCES] for name, own in usable.by_speaker().items()}
    groups, true, wrong = list(sentences.values()), [], []
    for number, own in enumerate(groups):
        foreign = [u for u in groups[(number + 1) % len(groups)] if u.text not in {each.text for each in own}]
        twice = len(own) // 2
        true.append(_passage([*own[: twice + 1], *own[twice:]], [*own, *foreign[:_UNREAD]]))
        wrong += [_passage(own, foreign)] if foreign and number % _EVERY == 0 else []

    for reader in runner.run(assess, replace(usable, utterances=tuple(true))):
        u, assessment = reader.utterance, reader.assessment
        own, twice = sentences[u.speaker], len(sentences[u.speaker]) // 2
        starts = np.cumsum([0, *(len(each.samples(_RATE)) for each in [*own[: twice + 1], *own[twice:]])]) / _RATE
        correct = sum(_correct_words(each, labels) for each in own)
        repeats = [each.start or 0 for each in assessment.words if each.verdict == "repeated"]
        add_marks(findings, reader, "true")
        findings.observe(u, "passage_refused", bool(assessment.problem))
        findings.observe(u, "correct_words", correct)
        findings.observe(u, "correct_error", abs((assessment.correct or 0) - correct))
        findings.observe(u, "correct_bias", (assessment.correct or 0) - correct)
        findings.observe(u, "repetition_found", any(starts[twice] <= each < starts[twice + 2] for each in repeats))
        # Only marked times give a true rate. A sentence that is read twice must not be the first or the last.
        first, last = labels.words.get(own[0].id), labels.words.get(own[-1].id)
        if first and last and 0 < twice < len(own) - 1:
            rate = 60 * correct / (starts[-2] + last[-1].end - first[0].start)
            findings.observe(u, "rate", rate)
            findings.observe(u, "rate_error", abs((assessment.wcpm or 0) - rate))

    for reader in runner.run(assess, DataSet(tuple(wrong))):
        add_marks(findings, reader, "other_text")
        findings.observe(reader.utterance, "other_passage_refused", bool(reader.assessment.problem))
