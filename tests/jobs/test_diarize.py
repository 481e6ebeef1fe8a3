"""The shipped model of voices, on synthetic speech: a man's voice, and a woman's that is made as small as a child's."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pylangacq
import pytest

import smallvoice
from smallvoice.audio.samples import read_audio, resample, write_audio
from smallvoice.data.dataset import DataSet, Utterance, Voice
from smallvoice.export.talk import Talk, talk_of
from smallvoice.io.tables import read_tsv
from smallvoice.io.textgrid import parse_tiers
from smallvoice.jobs import align as align_job
from smallvoice.jobs.diarize import by_voice
from spoken import RATE, say

LINES = [("adult", "one two three four"), ("child", "five six seven eight nine"), ("adult", "nine four one")]
LINES += [("child", "two seven three five"), ("child", "six one four")]


def spoken(voice, text):
    return say(text, "rms")[0] if voice == "adult" else resample(say(text)[0], round(1.45 * RATE), RATE)


def write_talk(path, lines):
    """Returns the middle of each line."""
    pieces = [np.pad(spoken(*line), RATE // 2) for line in lines]
    write_audio(path, (joined := np.concatenate(pieces)) + np.random.default_rng(0).normal(0, 30, len(joined)), RATE)
    return (np.cumsum(lengths := np.array(list(map(len, pieces)))) - lengths / 2) / RATE


@pytest.fixture
def middles(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_talk(tmp_path / "rec" / "kim" / "my visit.wav", LINES)


def rttm(path):
    lines = [line.split() for line in path.read_text().splitlines()]
    assert all(len(line) == 10 and line[0] == "SPEAKER" for line in lines)
    return [(line[1], float(line[3]), float(line[3]) + float(line[4]), line[7]) for line in lines]


def voices_at(turns, moments):
    return [min(turns, key=lambda turn: max(turn[-3] - at, at - turn[-2]))[-1] for at in moments]


def test_the_command_and_the_api_give_the_turns(cli, model_file, middles, tmp_path):
    (tmp_path / "rec/kim/my visit.srt").write_text("1\n00:00:01,000 --> 00:00:02,000\none\n")  # which cuts nothing
    assert cli("diarize", model_file, "rec", "out", "--method", "none")[0] == 0
    turns = rttm(tmp_path / "out/voices.rttm")
    assert {turn[0] for turn in turns} == {"my_visit"} and voices_at(turns, middles) == [voice for voice, _ in LINES]
    grid = tmp_path / "out/kim/my visit.TextGrid"
    voices, words, _ = ([each for each in tier.intervals if each.label] for tier in parse_tiers(grid, grid.read_text()))
    assert [each.label for each in voices] == [turn[-1] for turn in turns]
    rows = read_tsv(tmp_path / "out/voices.tsv")
    assert [(row["voice"], row["turns"]) for row in rows] == [("child", "2"), ("adult", "2")]
    assert sum(int(row["words"]) for row in rows) == len(words) > 0
    assert float(rows[0]["seconds"]) == pytest.approx(sum(end - start for _, start, end, v in turns if v == "child"))

    model, samples = smallvoice.load_model(model_file), read_audio(tmp_path / "rec/kim/my visit.wav", RATE) / 32768
    found = model.diarize(samples, RATE, method="none")
    assert list(found.turns) == voices and [each.label for each in found.words] == [each.label for each in words]
    assert model.diarize_all("rec", "out", method="none")["kim-my_visit"].talk == found.talk
    assert json.loads(smallvoice.to_json(found))["talk"][0]["voice"] == "child"


def test_the_folder_keeps_other_runs_and_edits(cli, model_file, middles, tmp_path):
    run = ("diarize", model_file, "rec", "out", "--method", "none")
    cli(*run)
    (grid := tmp_path / "out/kim/my visit.TextGrid").write_text(edited := grid.read_text().replace("adult", "father"))
    write_talk(tmp_path / "rec/ben/my visit.wav", LINES[3:])
    (tmp_path / "rec/torn.wav").write_bytes(b"RIFF")
    write_audio(tmp_path / "rec/silent.wav", np.zeros(RATE), RATE)
    status, _, messages = cli(*run)
    assert status == 0 and grid.read_text() == edited
    assert all(each in messages for each in ("was edited", "torn.wav", "silent: no voice was found"))
    named = {(name, voice) for name, _, _, voice in rttm(tmp_path / "out/voices.rttm")}
    assert named == {("ben-my_visit", "child"), ("kim-my_visit", "child"), ("kim-my_visit", "adult")}
    shutil.rmtree(tmp_path / "rec/ben")
    cli(*run, "--prune", "--overwrite")
    assert "father" not in grid.read_text() and not (tmp_path / "out/ben/my visit.TextGrid").exists()
    assert {row["recording"] for row in read_tsv(tmp_path / "out/voices.tsv")} == {"my_visit"}
    status, _, messages = cli("align", model_file, "rec", "out")
    assert status == 2 and "holds the results of diarize" in messages


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("diarize rec out --adult silent.wav", "silent.wav: 0.0 s of speech is too little"),
        ("diarize rec out --adult absent.wav", "absent.wav"),
        ("diarize silent.wav out", "no voice was found"),
        ("transcribe rec --adult silent.wav", "add --voices"),
        ("align rec out --voices", "need --draft"),
    ],
)
def test_refusals(cli, model_file, middles, tmp_path, arguments, message):
    write_audio(tmp_path / "silent.wav", np.zeros(3 * RATE), RATE)
    command, *rest = arguments.split()
    status, _, messages = cli(command, model_file, *rest)
    assert status == 2 and message in messages


def test_transcribe_makes_each_voice_a_speaker(cli, model_file, middles, tmp_path):
    write_talk(tmp_path / "teacher.wav", [("adult", "please read this story to me as well as you can")])
    _, output, messages = cli("transcribe", model_file, "rec", "--voices", "--adult", "teacher.wav", "--format", "json")
    turns = json.loads(output)
    assert [(each["speaker"], each["voice"]) for each in turns] == [("kim-adult", "adult"), ("kim-child", "child")] * 2
    assert turns[1]["warp"] < turns[0]["warp"] - 0.1 and "words_per_utterance" in messages


def test_the_parts_of_an_utterance_leave_none_of_it_out(middles, tmp_path):
    whole = Utterance("a", "kim", tmp_path / "rec/kim/my visit.wav", start=1.0, end=round(middles[3], 2))
    parts = by_voice(DataSet((whole,)), None, 1).utterances
    assert [each.id for each in parts] == ["a-0001-adult", "a-0002-child", "a-0003-adult", "a-0004-child"]
    assert [each.start for each in parts] + [whole.end] == [whole.start] + [each.end for each in parts]
    assert all(u.start <= start < end <= u.end for u in parts for start, end in u.voice.stretches)


def test_align_gives_each_voice_its_tier_and_its_lines(cli, model_file, middles, tmp_path, monkeypatch):
    texts = [text for _, text in LINES[:3]] + [" ".join(text for _, text in LINES[3:])]

    def drafts(utterances):
        return {u.id: texts[int(u.id.split("-")[-2]) - 1] for u in utterances}

    monkeypatch.setattr(align_job, "_drafting", lambda *_: drafts)
    model = smallvoice.load_model("english")
    monkeypatch.setattr("smallvoice.jobs.keys.find_weights", lambda name: type("Weights", (), {"fingerprint": name}))
    found = model.align_all("rec", "out", formats="chat", draft="whisper", voices=True)
    assert [each.voice for each in found.values()] == ["adult", "child"] * 2
    grid = tmp_path / "out/kim/my visit.TextGrid"
    names = [tier.name for tier in parse_tiers(grid, grid.read_text())]
    assert names == ["child - words", "child - phones", "adult - words", "adult - phones", "note"]
    lines = pylangacq.read_chat(str(grid.with_suffix(".cha"))).utterances()
    codes = {"adult": "ADU", "child": "CHI"}
    assert [(u.participant, " ".join(t.word for t in u.tokens[:-1])) for u in lines] == [
        (codes[v], t) for v, t in LINES
    ]
    rows = [list(row.values()) for row in read_tsv(tmp_path / "out/voices.tsv")]
    assert [[row[1], *row[3:]] for row in rows] == [["child", "2", "3", "12", "4.0"], ["adult", "2", "2", "7", "3.5"]]


def test_talk_counts_turns_and_utterances():
    def part(start, voice, *stretches):
        return replace(Utterance("a", "kim", None), start=start, voice=Voice(voice, stretches))

    parts = [
        (part(9, "child", (9, 10)), [(9, 10)]),
        (part(0, "child", (0, 2), (3, 4.5)), [(0, 1), (1.9, 2), (3, 4)]),
        (part(5, "unsure", (5, 5.25)), []),
        (Utterance("a", "kim", None, start=11), [(11, 12)]),
    ]
    assert talk_of(parts) == [Talk("child", 4.5, 2, 3, 4, 1.33), Talk("unsure", 0.25, 1, 0, 0, None)]
