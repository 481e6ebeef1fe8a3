"""Public sample files give the values that their own projects expect."""

import csv
import json
import re

import numpy as np
import pytest
import soundfile
from praatio.utilities.textgrid_io import parseTextgridStr

from helpers import read_textgrid
from smallvoice.audio.samples import audio_info, read_audio
from smallvoice.base.errors import InputError
from smallvoice.data.datadir import inspect_data_dir
from smallvoice.io.text import read_text
from smallvoice.lexicon.lexicon import read_lexicon
from smallvoice.lm.ngram import read_arpa


@pytest.fixture(scope="module")
def formats(real_data):
    return real_data("formats")


def test_audio(formats):
    with (formats / "SOURCES.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["file"].startswith(("wav/", "sphere/"))]
    assert len(rows) > 25
    for row in rows:
        path, expected = formats / row["file"], row["expected values"]
        if "refuses" in expected:
            with pytest.raises(InputError, match="unreadable audio"):
                audio_info(path)
            continue
        *sizes, subtype, first = re.search(
            r"(\d+) Hz, (\d+) ch, (\d+) frames, \w+/(\w+), first values (\[.*?\])", expected
        ).groups()
        rate, channels, frames = map(int, sizes)
        values = np.column_stack([read_audio(path, rate, channel=number + 1) for number in range(channels)])
        scale = {"PCM_24": 256, "PCM_32": 65536, "FLOAT": 1 / 32768, "DOUBLE": 1 / 32768}.get(subtype, 1)
        assert values.shape == (frames, channels), path
        assert values.ravel()[:4] * scale == pytest.approx(json.loads(first), rel=1e-5, abs=1e-6), path
        assert soundfile.info(path).duration == audio_info(path).seconds


def test_textgrids_read_as_in_praatio(formats):
    paths = sorted((formats / "textgrid").iterdir())
    assert len(paths) == 8
    for path in paths:
        tiers = [each for each in parseTextgridStr(read_text(path))["tiers"] if each["class"] == "IntervalTier"]
        found = [(name, [(a, b, label.strip()) for a, b, label in each]) for name, each in read_textgrid(path)]
        assert found == [(t["name"], [(float(a), float(b), label) for a, b, label in t["entries"]]) for t in tiers], (
            path
        )


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("tests", [], [266, 75, 13, 33]),
        ("test.turkish", [], [14, 0, 7, 7]),
        ("test.ukranian", ["--keep-punctuation"], [66, 7, 0, 2]),
    ],
)
def test_trn_counts_are_sclite_s(cli, formats, name, options, expected):
    output = cli("score", formats / f"sclite/{name}.ref", formats / f"sclite/{name}.hyp", "--json", *options)[1]
    assert [json.loads(output)[key] for key in ("words", "sub", "del", "ins")] == expected


@pytest.mark.parametrize(("name", "count"), [("mini_librispeech", 38), ("mini_librispeech2", 3)])
def test_piped_data_directories_are_explained_and_otherwise_sound(formats, name, count):
    problems = []
    inspect_data_dir(formats / "kaldi-datadir" / name, problems, check_audio=True)
    assert len(problems) == count and all("--allow-pipes" in problem for problem in problems)


def test_language_models_and_lexicons(formats):
    assert len(read_arpa(formats / "arpa/100.lm.gz").probabilities) == 400 + 1082 + 1307
    assert sum(map(len, read_lexicon(formats / "lexicon/turtle.dic").values())) >= 108
