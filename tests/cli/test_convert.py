import numpy as np
import pytest
import soundfile

from mixed_corpus import RATE, facts, make_corpus
from smallvoice.api.corpora import convert
from smallvoice.data.corpus_sets import find_sets
from smallvoice.data.sources import inspect_data
from smallvoice.export.corpora import CORPUS_FORMATS


def read(place):
    data = inspect_data(place, problems := [])
    assert not problems
    return facts(data)


@pytest.mark.parametrize("form", CORPUS_FORMATS)
def test_a_corpus_keeps_its_splits_its_sound_and_its_people(cli, tmp_path, form):
    truth = make_corpus(tmp_path / "in")
    status, output, messages = cli("convert", tmp_path / "in", tmp_path / "out", "--format", form)
    assert (status, messages) == (0, "") and "train: 3 utterances" in output
    assert {name: read(place) for name, place in find_sets(tmp_path / "out").items()} == truth
    assert (tmp_path / "out/lexicon.txt").exists() and sorted(p.name for p in tmp_path.iterdir()) == ["in", "out"]


@pytest.mark.parametrize("form", CORPUS_FORMATS)
def test_the_output_of_a_command_is_kept(tmp_path, form):
    truth = make_corpus(tmp_path / "in")["test"]["b"]
    (tmp_path / "piped").mkdir()
    (tmp_path / "piped/wav.scp").write_text(f"a/b cat '{tmp_path}/in/test/b.wav' |\n")
    assert convert(tmp_path / "piped", tmp_path / "out", form, allow_pipes=True) == {"": 1}
    assert [each[:2] for each in read(tmp_path / "out").values()] == [(truth[0], None)]


def test_what_is_not_converted_is_named(cli, tmp_path):
    make_corpus(tmp_path / "in")
    (tmp_path / "in/test_noisy").rename(tmp_path / "in/extra")
    soundfile.write(tmp_path / "in/test/mute.wav", np.zeros(RATE), RATE)
    messages = cli("convert", tmp_path / "in", tmp_path / "out", "--format", "kaldi")[2]
    assert "extra/c.wav" in messages and "every utterance: mute" in messages


def test_a_child_named_val_is_no_split(tmp_path):
    for name in ("kim", "val"):
        (tmp_path / "in" / name).mkdir(parents=True)
        soundfile.write(tmp_path / "in" / name / "a.wav", np.zeros(RATE), RATE)
    assert convert(tmp_path / "in", tmp_path / "out", "lhotse") == {"": 2}


@pytest.mark.parametrize(
    ("out", "more", "cause"), [("in", [], "exists already"), ("out", ["--channel", 2], "no channel 2")]
)
@pytest.mark.parametrize("form", ["kaldi", "lhotse"])
def test_a_refusal_leaves_nothing_behind(cli, tmp_path, form, out, more, cause):
    make_corpus(tmp_path / "in")
    before = sorted(tmp_path.rglob("*"))
    status, _, messages = cli("convert", tmp_path / "in", tmp_path / out, "--format", form, *more)
    assert status == 2 and cause in messages and sorted(tmp_path.rglob("*")) == before


def test_kaldi_reads_the_sound_of_a_converted_corpus(kaldi, tmp_path):
    truth = make_corpus(tmp_path / "in")
    soundfile.write(tmp_path / "in/train/call.wav", soundfile.read(tmp_path / "in/train/call.wav")[0][:, 0], RATE)
    (tmp_path / "in/train/segments").write_text("call-kim call 0.25 0.75\ncall-lee call 0 1\ncall-loudest call 1 -1\n")
    convert(tmp_path / "in", tmp_path / "out", "kaldi")
    kaldi("extract-segments scp:out/train/wav.scp out/train/segments ark:waves")
    lengths = kaldi("wav-to-duration --read-entire-file ark:waves ark,t:-")
    assert lengths.split() == ["call-kim", "0.5", "call-lee", "1", "call-loudest", "1"]
    kaldi("wav-copy $(cut -d ' ' -f 2 out/dev/wav.scp) a.wav")
    assert soundfile.read(tmp_path / "a.wav", dtype="int16")[0].tolist() == truth["dev"]["a"][0]
