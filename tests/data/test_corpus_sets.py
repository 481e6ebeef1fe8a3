"""Whole corpora with their splits: plain folders, Hugging Face audio folders, and folders of manifests."""

import json
import re

import numpy as np
import pytest
import soundfile

from smallvoice.base.errors import InputError
from smallvoice.data.corpus_sets import find_sets, set_files
from smallvoice.data.sources import inspect_data, warn_of_bandwidth


def make(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(folder / name, np.zeros(800), 8000)
    return folder


def read(place):
    data = inspect_data(place, problems := [])
    assert not problems
    return [(u.id, u.speaker, u.text) for u in data.utterances]


@pytest.mark.parametrize(
    ("folders", "named", "expected"),
    [
        ("train dev test test_noisy times", "", "train=train dev=dev test=test test_noisy=test_noisy"),
        ("Training validation eval", "", "train=Training dev=validation test=eval"),
        ("train-clean-100 val-other test2", "", "train_clean_100=train-clean-100 dev_other=val-other test2=test2"),
        ("data/train data/valid trainer develop", "", "train=data/train dev=data/valid"),
        ("train test eval", "", "train=train eval=eval test=test"),
        ("train eval children", "eval children", "train=train children=children eval=eval"),
        ("test eval", "test", "eval=eval test=test"),
        ("kim valerie", "", ""),
    ],
)
def test_the_sets_that_folders_stand_for(tmp_path, folders, named, expected):
    for name in folders.split():
        (tmp_path / name).mkdir(parents=True)
    found = find_sets(tmp_path, named.split())
    assert " ".join(f"{name}={place.relative_to(tmp_path)}" for name, place in found.items()) == expected


def test_two_folders_for_one_set_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"val and .*validation both stand for the set 'dev'"):
        find_sets(make(tmp_path, "val/a.wav", "validation/a.wav"))


def test_the_sets_that_manifests_stand_for(tmp_path):
    entries = {
        "recordings": {"id": "a", "sources": [], "duration": 1},
        "supervisions": {"id": "a", "recording_id": "a", "duration": 1},
        "cuts": {"id": "a", "duration": 1, "supervisions": []},
    }
    names = ["k_recordings_train", "k_supervisions_train", "k_cuts_train", "k_cuts_dev-clean", "eval_cuts", "cuts_all"]
    for name in names:
        (tmp_path / f"{name}.jsonl").write_text(json.dumps(entries[re.search("|".join(entries), name)[0]]))
    (tmp_path / "test_settings.json").write_text('{"beam": 3}')
    sets = find_sets(tmp_path)
    stems = {name: place.stem for name, place in sets.items()}
    assert stems == {"train": "k_supervisions_train", "dev_clean": "k_cuts_dev-clean", "test": "eval_cuts"}
    assert [path.stem for path in set_files(sets["train"])] == ["k_recordings_train", "k_supervisions_train"]


@pytest.mark.parametrize("inner", ["", "data/"])
@pytest.mark.parametrize("on_top", [True, False])
def test_each_split_gets_its_own_rows_wherever_the_table_lies(tmp_path, inner, on_top, caplog):
    make(tmp_path, f"{inner}train/1.wav", f"{inner}validation/1.wav")
    rows = {"train": "1.wav,one,kim\n", "validation": "1.wav,two,lee\n"}
    header = "file_name,transcription,speaker_id\n"
    if on_top:
        (tmp_path / "metadata.csv").write_text(header + "".join(f"{inner}{name}/{row}" for name, row in rows.items()))
    for name, row in rows.items() if not on_top else ():
        (tmp_path / inner / name / "metadata.csv").write_text(header + row)
    sets = find_sets(tmp_path)
    assert {name: read(place) for name, place in sets.items()} == {
        "train": [("1", "kim", "one")],
        "dev": [("1", "lee", "two")],
    }
    assert "metadata.csv" in [path.name for path in set_files(sets["dev"])]
    assert [each[1:] for each in read(tmp_path)] == [("kim", "one"), ("lee", "two")]
    assert not caplog.text


@pytest.mark.parametrize(("name", "cause"), [("1.wav", "may be"), ("test/2.wav", "is no recording here")])
def test_a_row_on_top_that_fits_two_splits_or_no_file_is_refused(tmp_path, name, cause):
    (make(tmp_path, "train/1.wav", "test/1.wav") / "metadata.csv").write_text(f"file_name,text\n{name},one\n")
    inspect_data(tmp_path / "test", problems := [])
    assert len(problems) == 1 and cause in problems[0]


def test_a_split_is_not_taken_for_a_speaker(tmp_path):
    (make(tmp_path, "train/a.wav", "train/b.wav") / "train/metadata.csv").write_text("file_name\na.wav\nb.wav\n")
    assert read(tmp_path) == [("train-a", "train-a", None), ("train-b", "train-b", None)]


@pytest.mark.parametrize("link", ["train/lee", "train/kim/b.wav", "test"])
def test_a_corpus_with_a_broken_link_is_refused(tmp_path, link):
    (make(tmp_path, "train/kim/a.wav") / link).symlink_to("../unmounted")
    with pytest.raises(InputError, match=f"{link}: a link whose target, ../unmounted, is missing"):
        for place in find_sets(tmp_path).values():
            set_files(place)


def test_a_command_names_a_broken_link_and_goes_on(tmp_path, caplog):
    for link in ("lee", "kim/b.wav"):
        (make(tmp_path, "kim/a.wav") / link).symlink_to("unmounted")
    good, bad = inspect_data(tmp_path, []).utterances
    assert "lee: a link whose target, unmounted, is missing" in caplog.text
    assert good.read(8000)[1] is None and "b.wav: a link whose target" in bad.read(8000)[1]


def test_a_low_rate_is_compared_with_a_rate(tmp_path, caplog):
    warn_of_bandwidth({tmp_path / "a.wav": 8000, tmp_path / "b.wav": 16000}, 8000)
    assert re.search(r"a\.wav: sampled at 8000 Hz, .* rate of 16000 Hz", caplog.text) and "b.wav" not in caplog.text
