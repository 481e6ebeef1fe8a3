"""Telling an adult's stretches from the reader's: on planted measures, as a table of rules, and on synthetic speech."""

import numpy as np
import pytest

from smallvoice.io.tables import read_tsv
from smallvoice.io.textgrid import Interval
from smallvoice.reading.attempts import Aside, Attempt, Reading
from smallvoice.reading.marks import AssessedWord, Entry, RunningRecord
from smallvoice.reading.second_voice import Division, Expected, Heard, divide
from smallvoice.reading.told import read_from_text
from smallvoice.reading.whose import Whose, named, with_voices
from spoken import record

MEASURES = 40


def divided(rng, is_adult, apart=1.5, *, sampled=False):
    """Each measure of the adult lies `apart` deviations from the reader's, one way or the other."""
    reader, difference = rng.normal(size=MEASURES), apart * rng.choice([-1, 1], MEASURES)
    vectors = reader + np.outer(is_adult, difference) + rng.normal(size=(len(is_adult), MEASURES))
    ones, zeros = np.ones(len(is_adult)), np.zeros(MEASURES)
    expected = Expected(zeros, zeros + 2, reader + difference, zeros + 2 * sampled)
    return divide(Heard(vectors, ones, ones[1:], ones), expected)


def test_a_planted_voice_is_found_and_one_voice_stays_whole(rng):
    is_adult = np.isin(np.arange(16), [0, 5, 6, 12])
    found = divided(rng, is_adult)
    assert np.array_equal(found.adult > 0, is_adult) and found.two_voices > 10 and found.share == pytest.approx(0.25)
    assert all(divided(rng, np.zeros(count)).two_voices < 2 for count in (2, 16, 300))


def test_a_slight_change_is_no_second_voice_however_long_it_lasts(rng):
    assert divided(rng, np.arange(400) >= 300, apart=0.5).two_voices < 0


def test_a_sample_names_the_adult_even_if_she_says_most(rng):
    is_adult = np.arange(15) % 3 > 0
    assert np.array_equal(divided(rng, is_adult).adult > 0, ~is_adult)
    assert np.array_equal(divided(rng, is_adult, sampled=True).adult > 0, is_adult)


SPANS = [Aside(n, n + 0.8) for n in range(8)]
HERS = np.array([-5, -5, 4, 4, -5, 0, -5, -5])
FOUND = Whose([Aside(1.92, 3.92)], [SPANS[5]], "child and adult")
UNSURE = Whose((), SPANS[2:4], "unsure")


@pytest.mark.parametrize(
    ("two_voices", "older", "share", "options", "expected"),
    [
        (13, 0, 0.1, {}, FOUND),
        (13, 0, 0.3, {}, UNSURE),  # more words are at stake
        (17, 0, 0.3, {}, FOUND),
        (7, 0, 0.1, {}, UNSURE),  # the child may be alone
        (7, 0, 0.1, {"has_sample": True}, FOUND),
        (5, 0, 0.1, {"has_sample": True}, UNSURE),
        (30, -2, 0.1, {}, FOUND),  # her pitch may be raised
        (30, -2, 0.3, {}, UNSURE),  # but a younger voice that reads much may be the reader's
        (30, 0, 0.6, {"has_sample": True}, UNSURE),
        (30, 5, 0.6, {"has_sample": True}, FOUND),
        (30, 9, 0.6, {}, UNSURE),  # the older voice may be a teenager's
        (30, 5, 0.1, {"stretches": 5}, UNSURE),  # too little is heard of the reader
        (1, 0, 0.1, {}, Whose(speakers="child")),
        (1, 0, 0.1, {"is_childlike": False}, Whose(speakers="unsure")),
    ],
)
def test_when_the_adult_gets_her_stretches(two_voices, older, share, options, expected):
    options = {"is_childlike": True, "has_sample": False} | options
    count = options.pop("stretches", len(SPANS))
    assert named(SPANS[:count], Division(HERS[:count], two_voices, older, share), **options) == expected


@pytest.mark.parametrize(("two_voices", "speakers"), [(16, "unsure"), (18, "child and adult")])
def test_one_odd_stretch_needs_more_to_be_a_voice(two_voices, speakers):
    division = Division(np.where(np.arange(8) == 2, 9, -5), two_voices, 0, 0.1)
    assert named(SPANS, division, is_childlike=True, has_sample=False).speakers == speakers


def test_an_unsure_word_and_its_echo_keep_their_marks_and_say_so():
    entries = (
        Entry(AssessedWord(0, "a", "correct", 1, 0, 1), 1, 1),
        Entry(AssessedWord(None, "b", "repeated", 1, 2, 2.5), at=1),
        Entry(AssessedWord(1, "b", "correct", 1, 4, 5), 1, 1),
    )
    found = with_voices(RunningRecord(entries), UNSURE)
    assert [(each.word.voice, each.right) for each in found.entries] == [("", 1), ("unsure", 0), ("unsure", 1)]


def word(token, start, phones, score=0.9):
    spans = [Interval(start + n / 10, start + (n + 1) / 10, "AA") for n in range(phones)]
    return Attempt(token, spans, ["A"] * phones, np.zeros(0), score)


@pytest.mark.parametrize(
    ("words", "talk", "following", "expected"),
    [
        ([word(0, 0, 3), word(1, 0.3, 3, 0.01), word(2, 0.6, 3)], [], 3, [0, 1, 2]),
        ([word(0, 0, 3), word(1, 0.3, 3), word(2, 0.6, 3)], [], 0, [0, 1, 2]),  # the reader then echoes them
        ([word(0, 1, 2)], [Aside(0, 1)], 1, []),  # "now read the ..."
        ([word(0, 1, 5)], [Aside(0, 1)], 1, [0]),  # "that says rabbit"
        ([word(0, 2, 2)], [Aside(0, 1)], 1, [0]),
        ([word(0, 0, 3, 0.3)], [], 1, [0]),
        ([word(0, 0, 3, 0.3)], [], 0, []),  # the reader says it next, so it must be clear
        ([word(2, 0, 3)], [], 0, []),  # it lies ahead of the reader
        ([word(0, 0, 4), word(1, 0.4, 2)], [], 1, [0]),  # the end of one word passes for the next
    ],
)
def test_which_of_an_adults_words_are_read_from_the_text(words, talk, following, expected):
    assert [each.token for each in read_from_text(Reading(words, talk, np.zeros(0)), following)] == expected


def test_a_second_synthetic_voice_tells_words_and_its_sample_enters_the_folders_keys(cli, tmp_path):
    adult, child = "rms", ["The little dog ran down to the river.", "He was looking for his", "and his ball."]
    parts = [("Please begin whenever you are ready.", adult), *child[:2], 1, ("blanket", adult), "blanket", child[2]]
    parts += [("The water was very cold.", adult), "So he went home to his mother, and slept by the fire."]
    spans = record(tmp_path / "rec/kim.wav", *parts)
    text = [*child[:2], "blanket", child[2], parts[-2][0], parts[-1]]
    (tmp_path / "rec/kim.txt").write_text(" ".join(text))

    def assessed(*options):
        status, _, messages = cli("assess", "english", tmp_path / "rec", tmp_path / "out", "--no-audio", *options)
        assert status == 0, messages
        return read_tsv(tmp_path / "out/words.tsv"), *read_tsv(tmp_path / "out/readers.tsv"), "not changed" in messages

    record(
        sample := tmp_path / "teacher.wav", ("Good morning, children. Today we shall all read a short story.", adult)
    )
    words, reader, _ = assessed("--adult", sample)
    told = [row for row in words if row["reason"] == "told"]
    assert " ".join(row["word"] for row in told) == "blanket The water was very cold."
    assert float(told[0]["start"]) == pytest.approx(spans[3][0], abs=0.1) and told[0]["verdict"] == "substituted"
    assert [(row["verdict"], row["voice"]) for row in words if not row["position"]] == [
        ("inserted", "adult"),
        ("repeated", ""),
    ]
    assert (int(reader["words"]) - int(reader["correct"]), reader["told"], reader["voices"]) == (
        6,
        "6",
        "child and adult",
    )
    assert float(reader["seconds"]) == pytest.approx(spans[-1][1] - spans[1][0], abs=0.2)

    assert assessed("--adult", sample)[2]
    record(sample, ("Good afternoon, children. Now we shall all read a longer story.", adult))
    assert not assessed("--adult", sample)[2]
    _, reader, _ = assessed("--one-voice")
    assert (reader["correct"], reader["told"], reader["voices"]) == (reader["words"], "0", "")
