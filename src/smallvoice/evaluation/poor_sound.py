"""The task `sound`: how often poor sound is named, and what it does to the marks of spliced readings.

A reading that is refused has no word correct, and no error found.
"""

from collections.abc import Iterator, Mapping

from smallvoice.base.errors import InputError
from smallvoice.data.dataset import DataSet
from smallvoice.evaluation.files import Findings
from smallvoice.evaluation.marks import add_marks
from smallvoice.evaluation.runner import Runner
from smallvoice.evaluation.sessions import assess_apart
from smallvoice.evaluation.splicing.hard_sound import CONDITIONS, MARKED
from smallvoice.evaluation.splicing.material import RATE
from smallvoice.evaluation.splicing.truth import Truth
from smallvoice.export.fluency.marks import traits
from smallvoice.export.fluency.reader import Reader
from smallvoice.quality.faults import SOUND_OK
from smallvoice.quality.measure import measure
from smallvoice.reading.doubt import is_credited_in_doubt


def measure_poor_sound(runner: Runner, truths: Mapping[str, Truth], findings: Findings) -> None:
    if foreign := [key for key, each in truths.items() if each.session.style not in CONDITIONS]:
        raise InputError(
            f"'{foreign[0]}' is no reading in poor sound; for the task sound, name a set of the recipe sound"
        )
    sessions = {u.id: u for own in runner.speakers.values() for u in own}
    for key, u in sessions.items():
        if (kind := truths[key].session.kind) not in MARKED:
            findings.observe(u, f"{kind}_warned", bool(measure(u.samples(RATE), RATE).faults))
    marked = DataSet(tuple(u for key, u in sessions.items() if truths[key].session.kind in MARKED))
    for reader in runner.run(assess_apart, marked, truths=truths):
        truth = truths[reader.utterance.id]
        add_marks(findings, reader, truth.session.kind)
        for metric, value in sound_observations(truth, reader):
            findings.observe(sessions[reader.utterance.id], metric, value)


def sound_observations(truth: Truth, reader: Reader) -> Iterator[tuple[str, float]]:
    """Yield metrics with their values for one session. Those that end in `strictly` give no benefit of the doubt."""
    record, kind = reader.assessment.record, truth.session.kind
    yield "sound_warned", record.sound != SOUND_OK
    if fault := CONDITIONS[truth.session.style].fault:
        yield "sound_named", fault in record.sound.split("; ")
    yield f"{kind}_unmarked", bool(record.problem)
    shown = {
        e.word.position: (e.word, "doubtful" in own) for e, own in zip(record.entries, traits(reader), strict=True)
    }
    for position, true in enumerate(truth.words):
        word, is_doubtful = shown[position]
        is_credited, is_error = is_credited_in_doubt(word), word.verdict in ("substituted", "skipped")
        if true.planted != "not_reached":
            yield f"{kind}_doubtful", is_doubtful
        if true.planted == "none":
            yield f"{kind}_wronged", word.verdict != "correct"
            yield f"{kind}_wronged_strictly", word.verdict != "correct" or is_credited
            yield f"{kind}_spared", is_credited
        elif true.planted in ("other_word", "near_miss"):
            yield f"{kind}_found", is_error
            yield f"{kind}_found_strictly", is_error or is_credited
            yield f"{kind}_passed", word.verdict == "correct" and not is_doubtful
