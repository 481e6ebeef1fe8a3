"""Hugging Face's `datasets` and smallvoice find the same splits and rows in an audio folder."""

import json
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile

from mixed_corpus import RATE, make_corpus
from smallvoice.api.corpora import convert
from smallvoice.data.corpus_sets import find_sets
from smallvoice.data.sources import inspect_data


@pytest.fixture
def load(monkeypatch):
    """Return a function that gives the rows by split, with their audio as paths.

    `datasets` imports torchcodec even where it codes no audio. That needs FFmpeg's libraries, so a name stands in.
    """
    import datasets

    monkeypatch.setitem(sys.modules, "torchcodec.encoders", SimpleNamespace(AudioEncoder=None))

    def run(*arguments, **options):
        splits = datasets.load_dataset(*arguments, **options).cast_column("audio", datasets.Audio(decode=False))
        return {name.replace("validation", "dev"): list(rows) for name, rows in splits.items()}

    return run


def facts(row):
    samples = soundfile.read(row["audio"]["path"], dtype="int16")[0].tolist()
    return samples, row["text"], row["speaker_id"], float(row["age"]) if row["age"] else None, row["gender"] or None


@pytest.mark.parametrize("part", ["", "test"])
def test_datasets_reads_what_is_written(load, tmp_path, part):
    truth = make_corpus(tmp_path / "in")
    convert(tmp_path / "in" / part, tmp_path / "out", "audiofolder")
    found = {name: {row["id"]: facts(row) for row in rows} for name, rows in load(str(tmp_path / "out")).items()}
    assert found == ({"train": truth[part]} if part else truth)


@pytest.mark.parametrize("folders", ["train validation test", "data/training data/val data/eval"])
@pytest.mark.parametrize("table", ["metadata.csv", "metadata.jsonl"])
def test_both_find_the_same_in_a_folder_made_by_hand(load, tmp_path_factory, folders, table):
    top = tmp_path_factory.mktemp("corpus")
    for folder in folders.split():
        (top / folder / "clips").mkdir(parents=True)
        soundfile.write(top / folder / "clips/1.wav", np.zeros(RATE), RATE)
        row = {"file_name": "clips/1.wav", "transcription": f"in {folder}"}
        lines = [json.dumps(row)] if table.endswith("jsonl") else [",".join(row), ",".join(row.values())]
        (top / folder / table).write_text("\n".join(lines))
    theirs = load("audiofolder", data_dir=str(top))
    ours = {name: inspect_data(place, []).utterances for name, place in find_sets(top).items()}
    assert len(ours) == 3 and {name: [(u.path, u.text) for u in each] for name, each in ours.items()} == {
        name: [(Path(row["audio"]["path"]), row["transcription"]) for row in rows] for name, rows in theirs.items()
    }
