"""One corpus is run as an audio folder with kaldiio, and as lhotse's manifests without it."""

import os

import pytest

from forked import forked
from smallvoice.api.corpora import convert
from smallvoice.audio.samples import write_audio
from smallvoice.io.text import read_values

pytestmark = pytest.mark.long
RECIPE = "base: custom\nmodels: {mono: {hmm: {iterations: 5, gaussians: 100}}}\n"
DECODE = "exp/both/mono/decode_test_open"


@pytest.fixture(scope="module")
def top(tmp_path_factory, men):
    top = tmp_path_factory.mktemp("exchange")
    for number, utterances in enumerate(men[:5]):
        for key, (words, samples) in utterances.items():
            path = top / "plain" / ("training" if number < 3 else "eval") / f"man{number}" / f"{key}.wav"
            write_audio(path, samples, 16000)
            path.with_suffix(".txt").write_text(" ".join(words))
    (top / "both.yaml").write_text(RECIPE)
    (top / "hidden").mkdir()
    (top / "hidden/kaldiio.py").write_text(f"open({str(top / 'asked')!r}, 'w').close()\nraise ImportError\n")
    for form in ("audiofolder", "lhotse"):
        convert(top / "plain", top / form, form)
        with pytest.MonkeyPatch.context() as patch:
            if form == "lhotse":
                patch.setenv("PYTHONPATH", str(top / "hidden"), prepend=os.pathsep)
            done = run(top, form, f"{DECODE}/lat.1.gz")
        assert done.returncode == 0, done.stderr
    return top


def run(top, form, target):
    return forked(top, "smallvoice", "run", "both.yaml", target, "--corpus", form, "--workdir", f"of_{form}")


def test_every_result_has_the_same_bytes(top):
    names = [f"{DECODE}/{name}" for name in ("hyp.txt", "hyp.ctm", "nbest.tsv", "lat.1.gz", "ali.1.gz")]
    for name in [*names, "exp/both/features/mfcc/train/feats.ark", "exp/both/mono/trained.npz"]:
        assert (top / "of_audiofolder" / name).read_bytes() == (top / "of_lhotse" / name).read_bytes(), name
    assert (top / "asked").exists()


def test_kaldi_finds_the_recipe_s_hypotheses_in_its_lattices(top, kaldi):
    folder = top / "of_lhotse" / DECODE
    words = {number: word for word, number in read_values(folder / "words.txt").items()}
    best = kaldi(f"cd {folder} && lattice-best-path --config=scale.conf 'ark:gunzip -c lat.1.gz |' ark,t:-")
    found = {key: " ".join(map(words.get, numbers)) for key, *numbers in map(str.split, best.splitlines())}
    assert len(found) == 24 and found == read_values(folder / "hyp.txt")


def test_a_decode_without_lists_is_refused_before_any_job(top):
    done = run(top, "lhotse", "exp/both/mono/decode_test_own/lat.1.gz")
    assert done.returncode == 2 and "has no lattices" in done.stderr
    assert not (top / "of_lhotse/exp/both/mono/decode_test_own").exists()
