from dataclasses import replace
from pathlib import Path

import kaldiio
import numpy as np
import pytest
import soundfile

from smallvoice.audio.samples import write_audio
from smallvoice.data.datadir import audio_table, in_kaldi_order, inspect_data_dir, read_data_dir, write_data_dir
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.data.digests import Digests
from smallvoice.data.sources import inspect_data
from smallvoice.jobs.inputs import Source


@pytest.fixture
def folder(tmp_path):
    write_audio(tmp_path / "a b.wav", np.arange(8000), 8000)
    (tmp_path / "wav.scp").write_text("rec a b.wav\n")
    return tmp_path


def places(problems):
    return sorted(Path(problem.split(": ")[0]).name for problem in problems)


def test_round_trip(folder):
    utterances = tuple(Utterance(f"s-{n}", "s", folder / "a b.wav", text) for n, text in enumerate(["HI THERE", ""]))
    data = DataSet(utterances, {"s": 6.5}, {"s": "f"})
    write_data_dir(folder / "out", data)
    assert read_data_dir(folder / "out") == data


def test_every_problem_is_listed_with_its_line(folder):
    (folder / "junk.wav").write_text("no audio")
    (folder / "wav.scp").write_text(f"a a b.wav\nb junk.wav\nc touch {folder}/ran |\nd\na a b.wav\n")
    (folder / "text").write_text("a X\nb X\nc X\nd X\ne X\n")
    (folder / "utt2spk").write_text("a s\nb s t\nc s\nd s\n")
    (folder / "spk2utt").write_text("t a\n")
    (folder / "spk2age").write_text("s 6-7\n")
    (folder / "spk2gender").write_text("\ns x\n")
    problems = []
    inspect_data_dir(folder, problems, check_audio=True)
    assert places(problems) == [
        "spk2age:1", "spk2gender:2", "spk2utt:1", "text:5", "utt2spk:2",
        "wav.scp:3", "wav.scp:4", "wav.scp:5",
    ]  # fmt: skip
    assert not (folder / "ran").exists()


def test_segments(folder):
    lines = ["a rec 0.5 1.005", "b rec 0.75 -1", "c rec 0.5 9", "d rec 0.5 0.5", "e other 0 1", "f rec 0"]
    (folder / "segments").write_text("\n".join(lines))
    problems = []
    data = inspect_data_dir(folder, problems, check_audio=True)
    assert [u.samples(8000)[[0, -1]].tolist() for u in data.utterances] == [[4000, 7999], [6000, 7999]]
    assert places(problems) == [f"segments:{line}" for line in (3, 4, 5, 6)]


def test_forms_of_age(folder):
    (folder / "spk2age").write_text("a 6\nb 6,5\nc 6;3\n")
    assert read_data_dir(folder).ages == {"a": 6, "b": 6.5, "c": 6.25}


def test_speakers_go_before_ids_only_where_the_order_needs_it():
    def ids(*pairs):
        return [u.id for u in in_kaldi_order(DataSet(tuple(Utterance(*p, Path()) for p in pairs))).utterances]

    assert ids(("1", "a"), ("2", "b")) == ["1", "2"]
    assert ids(("1", "b"), ("2", "a")) == ["b-1", "a-2"]


def test_a_folder_of_recordings(tmp_path):
    for name in ("ann/take 1.wav", "ann/take_1.wav", "bob/take 1.wav"):
        write_audio(tmp_path / name, np.zeros(10), 8000)
    problems = []
    data = inspect_data(tmp_path, problems)
    assert [(u.id, u.speaker) for u in data.utterances] == [("ann-take_1", "ann"), ("bob-take_1", "bob")]
    assert len(problems) == 1
    assert "take 1.wav" in problems[0] and "take_1.wav" in problems[0]


def test_segments_survive_a_round_trip(folder):
    parts = (
        Utterance("s-1", "s", folder / "a b.wav", "A", 0, 0.25),
        Utterance("s-2", "s", folder / "a b.wav", "B", 0.5),
    )
    write_data_dir(folder / "out", DataSet(parts))
    assert read_data_dir(folder / "out").utterances == parts


def test_commands_run_only_when_allowed_and_must_succeed(folder):
    (folder / "wav.scp").write_text(f"good cat '{folder}/a b.wav' |\nbad cat {folder}/absent | cat |\n")
    refused, failed = [], []
    assert not inspect_data(folder, refused).utterances and "--allow-pipes" in refused[0]
    [good] = inspect_data(folder, failed, pipes=folder / "piped").utterances
    assert good.samples(8000)[-1] == 7999 and "wav.scp:2: the command failed" in failed[0] and "absent" in failed[0]


@pytest.fixture
def call(tmp_path):
    soundfile.write(tmp_path / "call.wav", np.tile(np.int16([900, 20]), (8000, 1)), 8000)
    (tmp_path / "wav.scp").write_text("call call.wav\n")
    return tmp_path


def test_the_fifth_column_of_segments_is_the_channel_from_0(call):
    (call / "segments").write_text("a call 0 0.5 0\nb call 0 -1 1\nc call 0.5 1\n")
    write_data_dir(call / "out", read_data_dir(call))
    for folder in (call, call / "out"):
        with Source([folder]).usable() as data:
            assert [set(u.samples(8000)) for u in data.utterances] == [{900}, {20}, {900}]


def test_a_channel_that_the_recording_lacks(call):
    (call / "segments").write_text("a call 0 1 2\nb call 0 1 -1\nc call 0 1 left\nd call 0 1 0 0\n")
    inspect_data(call, problems := [])
    assert places(problems) == [f"segments:{n}" for n in (1, 2, 3, 4)] and "'a' names channel 2" in problems[0]


def test_offsets_into_an_archive_that_kaldiio_wrote(tmp_path):
    waves = {f"u{n}": np.full(4000 * n, n, np.int16) for n in (1, 2, 3)}
    kaldiio.save_ark(str(tmp_path / "wav.ark"), {k: (8000, v) for k, v in waves.items()}, str(tmp_path / "wav.scp"))
    (tmp_path / "wav.scp").write_text((tmp_path / "wav.scp").read_text().replace(f"{tmp_path}/", ""))
    data = read_data_dir(tmp_path)
    assert {u.id: u.samples(8000).tolist() for u in data.utterances} == {k: v.tolist() for k, v in waves.items()}
    assert replace(data.utterances[1], start=0.75, end=1.25).samples(8000).tolist() == [2] * 2000

    write_data_dir(tmp_path / "out", data)
    before = audio_table(read_data_dir(tmp_path / "out"), digests := Digests(tmp_path / "memory"))
    kaldiio.save_ark(str(tmp_path / "wav.ark"), {k: (8000, v * (k != "u2")) for k, v in waves.items()})
    assert [line == before[key] for key, line in audio_table(data, digests).items()] == [True, False, True]


def test_a_wrong_offset_and_a_url_are_explained(folder):
    (folder / "wav.scp").write_text("a a b.wav:7\nb http://localhost/b.wav\n")
    [utterance] = inspect_data(folder, problems := []).utterances
    assert "no WAV begins at this offset" in utterance.read(8000)[1] and "wav.scp:2: a URL" in problems[0]
