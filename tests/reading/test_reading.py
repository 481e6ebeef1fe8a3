"""`align`, `--prompts` and `assess` with the shipped model, on synthetic readings whose miscues are planted."""

import errno
import json
import tempfile
from unittest.mock import Mock

import numpy as np
import pytest
import soundfile

import smallvoice
from smallvoice.adapt import spectra
from smallvoice.audio.samples import write_audio
from smallvoice.io.tables import read_tsv
from smallvoice.reading import adapting, score_cache
from spoken import RATE, record

LINES = [
    "The little dog ran across the garden.",
    "He found a yellow ball under the tree.",
    "Then his sister came home from school.",
    "They played together until it was dark.",
]
TEXT = " ".join(LINES)
TEACHER = ("Very good, now please read the next line for me.", "rms")


@pytest.fixture(scope="module")
def english():
    return smallvoice.load_model("english")


@pytest.fixture
def read(tmp_path):
    def run(*parts):
        spans = record(tmp_path / "a.wav", *parts)
        return soundfile.read(tmp_path / "a.wav"), spans

    return run


def sentence_spans(words):
    ends = [number for number, word in enumerate(words) if word.label.endswith(".")]
    return np.array([(words[a + 1].start, words[b].end) for a, b in zip([-1, *ends], ends, strict=False)])


def test_align_puts_no_word_on_a_long_pause_or_on_the_teacher(english, read):
    audio, spans = read(TEACHER, LINES[0], 40, LINES[1], TEACHER, LINES[2], LINES[3])
    aligned = english.align(*audio, TEXT)
    assert [word.label for word in aligned.words] == TEXT.split()
    assert sentence_spans(aligned.words) == pytest.approx(np.array(spans)[[1, 2, 4, 5]], abs=0.15)
    assert any("not in the transcript" in doubt for doubt in aligned.doubts)


@pytest.mark.parametrize(("said", "unspoken"), [([0, 1], [2, 3]), ([0, 2, 3], [1]), ([1, 2, 3], [0])])
def test_align_names_the_lines_that_were_not_read(english, read, said, unspoken):
    audio, spans = read(*(LINES[n] for n in said), 2)
    aligned = english.align(*audio, TEXT)
    assert sentence_spans(aligned.words) == pytest.approx(np.array(spans), abs=0.15)
    assert aligned.unspoken == (" ".join(LINES[n] for n in unspoken),)


def test_align_takes_one_of_two_readings(english, read):
    audio, spans = read(LINES[0], LINES[1], LINES[1], LINES[2])
    aligned = english.align(*audio, " ".join(LINES[:3]))
    assert sentence_spans(aligned.words) == pytest.approx(np.array(spans)[[0, 2, 3]], abs=0.2)
    assert any("repetition" in doubt for doubt in aligned.doubts)


def test_align_doubts_only_what_was_misread(english, read):
    audio, _ = read("The big dog slept in the bathroom.")
    assert not english.align(*audio, "The big dog slept in the bathroom.").doubts
    for text in ("The dog big slept in the bathroom.", "The big dog slept in the room.", "Please give me some water."):
        assert english.align(*audio, text).doubts


@pytest.mark.parametrize("separator", ["\n", " "])
def test_a_long_passage_is_heard_once_on_one_line_or_on_many(english, read, tmp_path, separator):
    audio, spans = read(LINES[0], 12, LINES[1], 12, LINES[2], LINES[3])
    (tmp_path / "passage").write_text(separator.join(LINES))
    heard = english.transcribe(*audio, prompts=tmp_path / "passage")
    assert heard.text == TEXT.upper().replace(".", "") and heard.words[-1].end == pytest.approx(spans[-1][1], abs=0.15)


def test_a_prompt_s_word_must_earn_its_place(cli, tmp_path, rng):
    record(tmp_path / "in/skips.wav", "The room was soon full of people.")
    record(tmp_path / "in/other.wav", "I wish I could help.")
    write_audio(tmp_path / "in/noise.wav", rng.normal(0, 1000, 3 * RATE), RATE)
    (tmp_path / "prompt").write_text("The yellow room was soon full of angry people")
    _, output, _ = cli("transcribe", "english", tmp_path / "in", "--prompts", tmp_path / "prompt", "--format", "json")
    heard = {u["utt"]: u for u in json.loads(output)}
    sure = {key: sum(word["confidence"] >= 0.5 for word in u["words"]) for key, u in heard.items()}
    assert heard["skips"]["text"] == "THE ROOM WAS SOON FULL OF PEOPLE"
    assert sure["noise"] == sure["other"] == 0 and sure["skips"] >= 6


def test_assess_marks_a_class(cli, tmp_path, rng):
    spans = record(
        tmp_path / "class/careless.wav",
        "The little dog ran across the kitchen.",
        "He found a ball under the beautiful tree.",
        "Then his sister,",
        LINES[2],
    )
    record(tmp_path / "class/own.wav", "We saw 3 birds.")
    (tmp_path / "class/own.txt").write_text("We saw — 3 (birds).", encoding="utf-8")
    record(tmp_path / "class/wrong.wav", "Please give me a glass of water.", "My father works in a big office.")
    write_audio(tmp_path / "class/noise.wav", rng.normal(0, 1000, 5 * RATE), RATE)
    write_audio(tmp_path / "class/silent.wav", np.zeros(RATE), RATE)
    (tmp_path / "story.txt").write_text("\n".join(LINES))
    status, _, messages = cli("assess", "english", tmp_path / "class", tmp_path, "--passage", tmp_path / "story.txt")
    assert status == 0 and "Assessed 2 of 5" in messages

    rows = [row for row in read_tsv(tmp_path / "words.tsv") if row["utt"] == "careless"]
    own = [row for row in rows if row["position"]]
    assert [(row["position"], row["word"]) for row in own] == [(str(n), word) for n, word in enumerate(TEXT.split())]
    expected = ["correct"] * 22 + ["not_reached"] * 7
    expected[6], expected[10] = "substituted", "skipped"
    assert [row["verdict"] for row in own] == expected and "kitchen" in own[6]["heard"] and not own[10]["start"]
    beyond = [(row["verdict"], row["heard"].split()[-1]) for row in rows if not row["position"]]
    assert beyond == [("inserted", "beautiful"), *(("repeated", word) for word in ("Then", "his", "sister"))]

    readers = {row["utt"]: row for row in read_tsv(tmp_path / "readers.tsv")}
    assert [(readers[key]["words"], readers[key]["correct"]) for key in ("careless", "own")] == [
        ("22", "20"),
        ("4", "4"),
    ]
    assert float(readers["careless"]["wcpm"]) == pytest.approx(60 * 20 / (spans[-1][1] - spans[0][0]), abs=2)
    assert [[readers[key][column] for column in ("wcpm", "note", "sound")] for key in ("wrong", "noise", "silent")] == [
        ["", "does not match the text", "ok"],
        ["", "the sound is too poor to judge", "noisy"],
        ["", "no speech", "silent"],
    ]


def test_assess_names_a_recording_without_a_text(cli, tmp_path):
    for name in ("with", "without"):
        record(tmp_path / f"in/{name}.wav", LINES[0])
    assert cli("assess", "english", tmp_path / "in", tmp_path)[0] == 2
    (tmp_path / "in/with.txt").write_text(LINES[0])
    status, _, messages = cli("assess", "english", tmp_path / "in", tmp_path)
    assert status == 0 and "'without' has no figures: no text" in messages
    assert [row["correct"] for row in read_tsv(tmp_path / "readers.tsv")] == ["7", ""]


def test_a_wrong_passage_that_shares_a_phrase_gets_no_figure(english, read):
    others = ["Please give me a glass of cold water.", "My father works in a big office.", "We will not wait for you."]
    audio, _ = read(*others, "She came home from school.", *others)
    assert english.assess(*audio, TEXT).problem == "does not match the text"


def test_the_first_minute_counts_from_the_first_word(english, read):
    audio, _ = read(5, LINES[0], 51, LINES[1], 6, LINES[2])
    marked = english.assess(*audio, TEXT, first_minute=True)
    assert (marked.attempted, marked.correct, marked.seconds, marked.wcpm) == (15, 15, 60, 15)


def test_a_weak_reading_gets_its_low_mark(english, read):
    said = "The purple dog sat across my garden, she found some yellow cup under big tree"
    audio, _ = read(*(part for word in said.split() for part in (word, 0.3)))
    marked = english.assess(*audio, TEXT)
    wrong = [n for n, (one, other) in enumerate(zip(said.split(), TEXT.split(), strict=False)) if one[:3] != other[:3]]
    assert marked.attempted == 15 and len(wrong) == 7
    assert len({word.position for word in marked.words if word.verdict == "substituted"} ^ set(wrong)) <= 2


def test_a_word_that_is_cut_short_is_shown_as_sounds_and_credited_only_if_it_follows_whole(english, read):
    (samples, rate), _ = read(LINES[3])
    aligned = english.align(samples, rate, LINES[3])
    start, end = aligned.words[2][:2]
    cut = [phone.end for phone in aligned.phones if phone.start >= start][2]
    start, cut, end = (round(rate * each) for each in (start, cut, end))
    pause = np.resize(samples[: rate // 10], rate // 2)
    for goes_on, verdicts in ((start, ["inserted", "correct"]), (end, ["substituted", "correct"])):
        words = english.assess(np.concatenate([samples[:cut], pause, samples[goes_on:]]), rate, LINES[3]).words
        assert [word.verdict for word in words[2:4]] == verdicts
        assert words[2].miscue == "false_start" and words[2].heard.startswith("/T ")


def test_a_wrong_word_alone_is_an_error(english, read):
    audio, _ = read("kitchen")
    right, wrong = (english.assess(*audio, word) for word in ("kitchen", "ball"))
    assert (right.attempted, right.correct, wrong.attempted, wrong.correct) == (1, 1, 1, 0)


def test_a_self_correction_is_no_error(english, read):
    audio, _ = read("The little cat,", "dog ran across the garden.")
    marked = english.assess(*audio, LINES[0])
    assert (marked.attempted, marked.correct) == (7, 7)
    assert [word.verdict for word in marked.words][1:4] == ["correct", "inserted", "correct"]


@pytest.mark.parametrize("has_room", [True, False])
def test_scores_that_wait_on_disk_or_find_no_room_there_give_the_same_times(english, read, monkeypatch, has_room):
    audio, _ = read(*LINES)
    expected = english.align(*audio, TEXT).phones
    monkeypatch.setattr(score_cache, "_HELD", 100)
    monkeypatch.setattr(score_cache, "_BLOCK", 300)
    full = Mock(**{"write.side_effect": OSError(errno.ENOSPC, "full")})
    opened = Mock(side_effect=tempfile.TemporaryFile if has_room else lambda **_: full)
    monkeypatch.setattr(tempfile, "TemporaryFile", opened)
    found = english.align(*audio, TEXT).phones
    assert has_room or (full.close.called and not full.read.called)
    assert opened.called and [each.label for each in found] == [each.label for each in expected]
    np.testing.assert_allclose([each[:2] for each in found], [each[:2] for each in expected], atol=0.003)


def test_transcribe_and_align_give_a_word_the_same_times(english, read):
    audio, _ = read(LINES[0])
    heard, aligned = english.transcribe(*audio, method="none"), english.align(*audio, LINES[0], method="none")
    times = [[(word.start, word.end) for word in each.words] for each in (heard, aligned)]
    np.testing.assert_allclose(*times, atol=0.006)  # transcribe rounds to 10 ms


def test_no_frame_is_analysed_twice(english, read, monkeypatch):
    (samples, rate), _ = read(*LINES[:2])
    monkeypatch.setattr(spectra, "spectrogram", analyse := Mock(side_effect=spectra.spectrogram))
    english.align(samples, rate, " ".join(LINES[:2]))
    assert sum(len(call.args[0]) for call in analyse.call_args_list) == len(samples)


def test_a_voice_that_shows_little_of_its_text_until_it_is_warped_is_adapted_to(english, read, monkeypatch):
    (samples, rate), _ = read(*LINES[:2])
    fast = samples, round(1.45 * rate), " ".join(LINES[:2])  # played so, its formants rise by that factor
    monkeypatch.setitem(costs := english._file.costs, "miscues", costs["passage"])  # under which the search finds less
    marked = english.assess(*fast)
    monkeypatch.setattr(adapting, "_LITTLE", 0)
    assert marked.correct >= 11 > (english.assess(*fast).correct or 0)


def test_a_note_says_when_there_was_nothing_to_adapt_to(english, rng):
    assert english.assess(rng.normal(0, 0.03, 2 * RATE), RATE, LINES[0]).notes == (adapting.NOT_ADAPTED,)
