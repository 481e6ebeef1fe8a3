import csv
from pathlib import Path

import numpy as np
import pytest

from smallvoice.data.dataset import Utterance
from smallvoice.export.fluency.marks import traits
from smallvoice.export.fluency.reader import Reader
from smallvoice.export.fluency.tables import table_contents
from smallvoice.quality.faults import Sound
from smallvoice.reading.counting import count
from smallvoice.reading.doubt import allowance_for, in_doubt
from smallvoice.reading.marks import AssessedWord, Entry, RunningRecord
from smallvoice.reading.refusals import NO_MATCH, NO_SPEECH, POOR_SOUND

CLEAN, BABBLE = Sound(30, 30, 30, speech_seconds=20), Sound(30, 12, 30, speech_seconds=20)


def record_of(scores, reason=""):
    words = (
        AssessedWord(n, "a", "correct" if score >= 0.5 and not reason else "substituted", score, n, n + 1, "b", reason)
        for n, score in enumerate(scores)
    )
    return RunningRecord(tuple(Entry(word, 1, int(word.verdict == "correct")) for word in words), duration=len(scores))


def reader_of(record):
    return Reader(Utterance("u", "s", Path("u.wav")), count(record))


@pytest.mark.parametrize(
    ("sound", "allowance"),
    [
        (CLEAN, 0),
        (Sound(), 0),
        (Sound(30, 30, 30, clipped=0.1, speech_seconds=20), 0),
        (Sound(band_hz=3400), 2),
        (Sound(18, 30, 30, speech_seconds=10**4), 1),
        (BABBLE, 2),
        (Sound(0, 0, 0, speech_seconds=20), 3),
    ],
)
def test_the_allowance_grows_with_the_fault(sound, allowance):
    assert allowance_for(sound) == pytest.approx(allowance, abs=0.1)


def test_no_word_is_credited_silently_and_none_loses_its_mark_or_its_doubt():
    record = record_of([0.0, *(1 / (1 + np.exp(-np.linspace(-9, 9, 80)))).tolist(), 1.0])
    assert in_doubt(record, CLEAN) == record
    after = in_doubt(record, BABBLE)
    credited = 0
    for old, new, was, now in zip(
        record.entries, after.entries, traits(reader_of(record)), traits(reader_of(after)), strict=True
    ):
        assert (new.word.verdict == "correct") == (new.word.score >= 0.5) == (old.word.score > 0.115) == bool(new.right)
        is_changed = new.word.verdict != old.word.verdict
        assert is_changed == (new.word.reason == "poor_sound")
        assert "doubtful" in now or not (is_changed or "doubtful" in was)
        credited += is_changed
    table = dict(table_contents([reader_of(after)]))["readers.tsv"].decode()
    [row] = csv.DictReader(table.splitlines(), delimiter="\t")
    assert credited and (row["sound"], row["in_doubt"]) == ("other voices", str(credited))


def test_an_error_with_a_reason_stays_one_and_omissions_become_doubtful():
    late = record_of([0.4, 0.9], "hesitated")
    assert in_doubt(late, BABBLE).entries == late.entries
    first, _, _, last = record_of([0.99] * 4).entries
    skipping = RunningRecord((first, *(Entry(AssessedWord(n, "a", "skipped"), 1) for n in (1, 2)), last))
    for sound, expected in ((CLEAN, []), (BABBLE, ["doubtful"])):
        reader = reader_of(in_doubt(skipping, sound))
        assert reader.assessment.correct == 2 and list(traits(reader))[1:3] == [expected] * 2


@pytest.mark.parametrize(
    ("problem", "before", "sound", "expected"),
    [
        (NO_MATCH, "ok", CLEAN, (NO_MATCH, "ok")),
        (NO_MATCH, "ok", BABBLE, (POOR_SOUND, "other voices")),
        (POOR_SOUND, "noisy", BABBLE, (POOR_SOUND, "other voices")),
        (POOR_SOUND, "noisy", Sound(clipped=0.1), (POOR_SOUND, "noisy; clipped")),
        (NO_SPEECH, "silent", BABBLE, (NO_SPEECH, "silent")),
    ],
)
def test_a_refusal_names_the_sound(problem, before, sound, expected):
    record = in_doubt(RunningRecord((), problem=problem, sound=before), sound)
    assert (record.problem, record.sound) == expected
