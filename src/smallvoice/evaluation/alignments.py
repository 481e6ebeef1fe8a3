"""The tasks `align` and `doubts`: how near the times of `align` lie to marked ones, and which transcripts it doubts."""

from collections.abc import Iterator, Sequence

import kaldialign

from smallvoice.data.dataset import Utterance
from smallvoice.evaluation.files import Findings
from smallvoice.evaluation.labels import Labels
from smallvoice.evaluation.miscues import Planter
from smallvoice.evaluation.runner import Runner
from smallvoice.export.timeline import AlignedUtterance
from smallvoice.io.text import lexicon_key, normalise_words
from smallvoice.io.textgrid import Interval
from smallvoice.jobs.align import align

_TOLERANCES = (25, 50)  # ms
_RATE = 8000  # Hz; any serves to measure a recording's length


def marked_units(utterance: Utterance, labels: Labels) -> dict[str, Sequence[Interval]]:
    """Return the utterance's marked words and phones. Words that its transcript joins by hyphens become one."""
    words = list(labels.words.get(utterance.id, ()))
    for parts in (word.split("-") for word in normalise_words(utterance.text or "") if "-" in word):
        for first, last in enumerate(range(len(parts), len(words) + 1)):
            if [lexicon_key(each.label) for each in words[first:last]] == parts:
                words[first:last] = [Interval(words[first].start, words[last - 1].end, "-".join(parts))]
                break
    return {unit: own for unit, own in (("word", words), ("phone", labels.phones.get(utterance.id))) if own}


def boundary_observations(
    unit: str, marked: Sequence[Interval], found: Sequence[Interval], seconds: float
) -> Iterator[tuple[str, float]]:
    """Yield metrics with their values for each marked word or phone, in a recording that lasts so many seconds.

    One that has no partner of the same label is never within a tolerance, and is as wrong as the recording is long.
    """
    labels = ([_plain(each.label, unit) for each in intervals] for intervals in (marked, found))
    marks, times = iter(marked), iter(found)
    for marked_label, found_label in kaldialign.align(*labels, ""):
        mark, time = marked_label and next(marks), found_label and next(times)
        if not mark:
            continue
        is_timed = marked_label == found_label
        yield f"{unit}_untimed", not is_timed
        for edge in ("start", "end"):
            error = abs(getattr(time, edge) - getattr(mark, edge)) if is_timed else max(seconds, marked[-1].end)
            error_ms = round(1000 * error, 3)
            yield from ((name, error_ms) for name in (f"{unit}_error", f"{unit}_{edge}_error"))
            yield from ((f"{unit}_within_{most}", is_timed and error_ms <= most) for most in _TOLERANCES)


def _plain(label: str, unit: str) -> str:
    """Return the label without its case and punctuation, or a phone without its mark of stress."""
    return lexicon_key(label) if unit == "word" else label.upper().rstrip("012") or label


def _add_words(findings: Findings, record: AlignedUtterance, kind: str) -> None:
    for position, (start, end, word) in zip(record.aligned.positions, record.aligned.words, strict=True):
        findings.add_word(record.utterance, kind, position, word, record.status, None, start, end)


def measure_boundaries(runner: Runner, labels: Labels, findings: Findings) -> None:
    for record in runner.run(align, runner.data):
        u, aligned = record.utterance, record.aligned
        _add_words(findings, record, "true")
        for unit, marked in marked_units(u, labels).items():
            found, seconds = aligned.words if unit == "word" else aligned.phones, len(u.samples(_RATE)) / _RATE
            for metric, value in boundary_observations(unit, marked, found, seconds):
                findings.observe(u, metric, value)


def measure_doubts(runner: Runner, planter: Planter, findings: Findings) -> None:
    """Align the true transcripts, and then one round of changed ones. An alignment that fails counts as doubted."""
    for text, record in runner.run_planted(align, planter, 1):
        _add_words(findings, record, text.kind)
        findings.observe(record.utterance, f"{text.kind}_doubted", record.status != "ok")
