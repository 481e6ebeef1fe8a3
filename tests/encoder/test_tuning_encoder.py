"""Both networks of `english-encoder` go on learning, over the same weights of Whisper, and it teaches a new one."""

import numpy as np

from helpers import synthetic_speaker
from smallvoice.audio.samples import write_audio
from smallvoice.base.shipped import shipped_file
from smallvoice.model.acoustic import load_model
from workflow.tiny import run

RECIPE = """
corpus: {script: custom, dir: corpus}
models:
  tuned: {init: english-encoder, train: train, hmm: {steps: 20, stretches: 8, learning_rate: 0.0003, lm_share: 0}}
  english: {file: english}
  teacher: {file: english-encoder}
  taught: {train: train, aligner: english, teacher: teacher, augmentation: [{voice: 1.1, duration: 0.9}],
           hmm: {type: network, width: 16, hidden: 16, dilations: [1], steps: 101, stretches: 4, learning_rate: 0.03}}
frontends: {mfcc: {low_hz: 60, high_hz: 7600, hole_floor: 0.25}}
studies: {main: []}
"""


def test_tuning_gains_on_the_held_out_speaker_and_a_pupil_learns(tmp_path, cli):
    for seed in range(3):
        for key, (words, samples) in synthetic_speaker(seed, age=8, utterances=4).items():
            write_audio(path := tmp_path / f"corpus/train/child{seed}/{key}.wav", samples, 16000)
            path.with_suffix(".txt").write_text(" ".join(words))
    (tmp_path / "tiny.yaml").write_text(RECIPE)
    done = run(tmp_path, "exp/tiny/tuned", "exp/tiny/taught/trained.npz")
    assert done.returncode == 0, done.stderr
    model = load_model(path := tmp_path / "exp/tiny/tuned/model.npz")
    assert model.frontend == load_model(shipped_file("english-encoder")).frontend
    for name in ("network", "encoder_network"):
        before, after = model.training[name]["held_out"]
        assert after < before
    assert cli("align", path, tmp_path / "corpus/train/child0", tmp_path / "aligned")[0] == 0
    taught = load_model(tmp_path / "exp/tiny/taught/trained.npz")
    assert taught.training["has_teacher"] and not taught.frontend.encoder
    assert np.diff(taught.training["cross_entropies"]) < 0
