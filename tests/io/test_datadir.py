from pathlib import Path

import numpy as np
import pytest

from smallvoice.io.audio import write_audio
from smallvoice.io.datadir import in_kaldi_order, inspect_data_dir, read_data_dir, write_data_dir
from smallvoice.io.dataset import DataSet, Utterance
from smallvoice.io.sources import inspect_data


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
    (folder / "spk2age").write_text("s six\n")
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
