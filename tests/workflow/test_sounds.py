"""A recipe trains a network among rooms, noise and talkers, and makes noisy sets. The speech is synthetic."""

import shutil

import numpy as np
import pytest

from helpers import synthetic_speaker
from smallvoice.audio.samples import write_audio
from smallvoice.base.errors import InputError
from smallvoice.base.shipped import shipped_file
from smallvoice.data.datadir import read_data_dir
from smallvoice.io.archive import Archive
from smallvoice.io.assignments import parse_assignments
from smallvoice.model.acoustic import load_model
from smallvoice.workflow.corpus_scripts import load_corpus
from smallvoice.workflow.loading import load_recipe
from smallvoice.workflow.plan.targets import Plan
from workflow.tiny import run

RATE, TRAINED = 16000, "exp/tiny/noisy/trained.npz"
RECIPE = """
corpus: {script: rooms, dir: corpus, parts: {books: {script: mini_librispeech}},
         sets: {train: [books/train]}, derived: {}}
frontends: {mfcc: {low_hz: 60, high_hz: 7600, hole_floor: 0.25}}
models:
  english: {file: english}
  noisy:
    train: train
    aligner: english
    augmentation: [{rooms: ir-library, noise: class, snr_db: [10, 20], talkers: [1, 2]}]
    hmm: {type: network, width: 8, hidden: 8, dilations: [1], steps: 4, stretches: 4, precision: auto}
studies: {main: []}
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Of the two buildings, the college house is in the test half."""
    top, rng = tmp_path_factory.mktemp("sounds"), np.random.default_rng(0)
    books = top / "corpus/books/LibriSpeech"
    for speaker in (1, 2, 3):
        said = synthetic_speaker(speaker, age=30, utterances=2).values()
        for number, (_, samples) in enumerate(said):
            write_audio(books / f"train-clean-5/{speaker}/1/{speaker}-1-{number}.wav", samples, RATE)
        lines = (f"{speaker}-1-{number} {' '.join(words)}\n" for number, (words, _) in enumerate(said))
        (books / f"train-clean-5/{speaker}/1/{speaker}-1.trans.txt").write_text("".join(lines))
    (books / "SPEAKERS.TXT").write_text("".join(f"{n} | F | train-clean-5 | 1 | A reader\n" for n in (1, 2, 3)))
    echo = rng.normal(0, 3000, RATE) * np.logspace(0, -6, RATE)
    write_audio(top / "corpus/rooms/Old Home/hall.wav", echo, RATE)
    write_audio(top / "corpus/rooms/College House/office.wav", echo, RATE)
    write_audio(top / "class/fan.wav", rng.normal(0, 300, RATE), RATE)
    (top / "tiny.yaml").write_text(RECIPE)
    return top


def test_a_network_keeps_the_gaussians_of_a_file_and_follows_its_sounds(folder, tmp_path):
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    done = run(tmp_path, TRAINED)
    assert done.returncode == 0, done.stderr
    new, old = load_model(tmp_path / TRAINED), load_model(shipped_file("english"))
    np.testing.assert_allclose(new.mixtures.means, old.mixtures.means, atol=1e-6)
    assert new.network.weights["entry"].shape[1] == 8
    assert new.training["augmentation"][0]["noise"] == "class"
    assert list(Archive(tmp_path / "exp/tiny/_sounds/ir-library.ark").keys()) == ["0-hall"]
    assert "train noisy" not in run(tmp_path, TRAINED, "--dry-run").stdout
    shutil.copy(tmp_path / "class/fan.wav", tmp_path / "class/heater.wav")
    assert "train noisy" in run(tmp_path, TRAINED, "--dry-run").stdout


def test_a_noisy_set_keeps_its_words_and_times_and_is_the_same_in_a_part_of_it(folder, tmp_path):
    derived = {"near": {"talkers": 2, "metres": 0.001}, "part": {"talkers": 2, "metres": 0.001, "every": 2}}
    settings = load_recipe(str(folder / "tiny.yaml"), {}).corpus
    corpus = load_corpus(settings | {"derived": {name: {"set": "train", **each} for name, each in derived.items()}})
    corpus.prepare(out := tmp_path / "out", 1)
    clean, near, part = ({u.id: u for u in read_data_dir(out / name).utterances} for name in ("train", *derived))
    assert clean.keys() == near.keys() and {u.speaker for u in part.values()} == {"books-1", "books-3"}
    assert corpus.overlap("part", "train")
    for key, u in part.items():
        speech, heard = clean[key].samples(RATE), u.samples(RATE)
        assert u.text == clean[key].text
        assert 20 * np.log10(speech.std() / (heard - speech).std()) == pytest.approx(10, abs=0.1)
        np.testing.assert_allclose(heard, near[key].samples(RATE), atol=0.5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("models.noisy.augmentation=[{rooms: gone}]", "augmentation: .*gone: no such file or folder"),
        ("models.noisy.frontend=plp", "a network needs that of its aligner"),
        ("corpus.derived.small={set: trian}", "did you mean 'train'"),
    ],
)
def test_what_cannot_work_is_refused_before_any_job(folder, monkeypatch, change, message):
    monkeypatch.chdir(folder)
    with pytest.raises(InputError, match=message):
        Plan(load_recipe("tiny.yaml", parse_assignments([change])))


def test_every_study_of_the_recipe_rooms_can_be_planned(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("smallvoice.workflow.plan.targets.require_extra", lambda *_: None)
    recipe = load_recipe("rooms", {})
    assert "dev_child_six" in Plan(recipe, list(recipe.studies)).data.sets
