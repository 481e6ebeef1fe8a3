"""Manifests written by hand. tests/libraries reads those that lhotse wrote."""

import json

import numpy as np
import pytest
import soundfile

from smallvoice.base.errors import InputError
from smallvoice.data.corpus_sets import set_files
from smallvoice.data.sources import inspect_data, source_files

SOURCE = {"type": "file", "channels": [0, 1], "source": "a.wav"}
SUPERVISION = {"id": "u", "recording_id": "r", "start": 0.5, "duration": 1, "channel": 1, "text": "one", "speaker": 7}


@pytest.fixture
def write(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.zeros((16000, 2)), 8000)

    def run(*supervisions, source=(), **recording):
        entry = {"id": "r", "sources": [SOURCE | dict(source)], "duration": 2} | recording
        (tmp_path / "recordings.jsonl").write_text(json.dumps(entry))
        lines = (json.dumps(SUPERVISION | each) for each in supervisions or [{}])
        (tmp_path / "supervisions.jsonl").write_text("\n".join(lines))
        return tmp_path

    return run


@pytest.mark.parametrize("name", ["", "recordings.jsonl", "supervisions.jsonl"])
def test_the_folder_and_either_manifest_give_the_same_set(write, name):
    source = write({"gender": "Female", "custom": {"age": "6;6"}}) / name
    data = inspect_data(source, problems := [])
    [u] = data.utterances
    assert (u.id, u.speaker, u.text, u.start, u.end, u.channel, u.recording) == ("u", "7", "one", 0.5, 1.5, 2, "r")
    assert (problems, data.ages, data.genders) == ([], {"7": 6.5}, {"7": "f"})
    assert {path.name for path in source_files(source, data)} == {"a.wav", "recordings.jsonl", "supervisions.jsonl"}


@pytest.mark.parametrize(
    ("supervisions", "recording", "cause"),
    [
        ([{"recording_id": "s"}], {}, "supervisions.jsonl:1: names the recording 's'"),
        ([{}, {"start": 0}], {}, "supervisions.jsonl:2: the id 'u' is also at"),
        ([{"start": "soon"}], {}, "supervisions.jsonl:1: 'start': input should be a valid number"),
        ([{"duration": 0}], {}, "empty or negative"),
        ([{"start": 3}], {"duration": 9}, "past the end"),
        ([{"channel": 2}], {}, "names channel 2"),
        ([], {"transforms": [{"name": "Speed"}]}, "changed by Speed"),
        ([], {"source": {"type": "url", "source": "https://example.invalid/a.wav"}}, "never fetched"),
        ([], {"source": {"type": "command", "source": "cat a.wav"}}, "--allow-pipes"),
        ([], {"source": {"type": "shar", "source": ""}}, "of the type 'shar'"),
    ],
)
def test_each_mistake_is_named(write, supervisions, recording, cause):
    inspect_data(write(*supervisions, **recording), problems := [])
    assert len(problems) == 1 and cause in problems[0]


def test_a_command_is_run_if_that_is_allowed_and_its_files_matter(write, tmp_path):
    folder = write(source={"type": "command", "source": f"cat {tmp_path}/a.wav"})
    [u] = inspect_data(folder, [], pipes=tmp_path / "piped").utterances
    assert len(u.samples(8000)) == 8000
    assert tmp_path / "a.wav" in set_files(folder / "supervisions.jsonl", piped=True)


def test_an_age_that_is_none_only_warns(write, caplog):
    data = inspect_data(write({"custom": {"age": "twenties"}}), problems := [])
    assert not problems and not data.ages and "'twenties' is no age" in caplog.text


def test_supervisions_need_their_recordings(write, tmp_path):
    (write() / "recordings.jsonl").unlink()
    with pytest.raises(InputError, match="no manifest of recordings"):
        inspect_data(tmp_path, [])


def test_other_json_leaves_a_folder_of_recordings_as_it_is(write, tmp_path):
    (tmp_path / "recordings.json").write_text('[{"file": "a.wav", "duration": 2}]')
    assert [u.id for u in inspect_data(tmp_path, []).utterances] == ["a"]
