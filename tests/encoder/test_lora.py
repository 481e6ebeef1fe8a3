"""Tuning Whisper and CTC models. The voices are synthetic, and the small CTC model has random weights."""

import json
import logging
import string
from dataclasses import replace

import numpy as np
import pytest

from forked import forked
from smallvoice.audio.samples import write_audio
from smallvoice.base.errors import InputError
from smallvoice.building.tuned_weights import WeightsTuning
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.frontend.encoder import encode
from smallvoice.frontend.settings import FrontEnd
from smallvoice.io.tables import read_tsv
from smallvoice.lexicon.language import ENGLISH
from smallvoice.pretrained.recogniser import pretrained_recogniser
from smallvoice.pretrained.tuning.learner import Learner
from smallvoice.pretrained.tuning.objective import Clip
from smallvoice.pretrained.tuning.seq2seq import masked
from smallvoice.pretrained.weights import find_weights
from smallvoice.pretrained.whisper import levelled
from smallvoice.train.data.augmentation import Augmentation
from smallvoice.train.lora.course import Checkpoint
from smallvoice.train.lora.screening import screened, usable_part
from smallvoice.train.lora.settings import Lora
from smallvoice.train.too_little import TooLittleSpeech
from spoken import RATE, record, say

TINY, CTC = "openai/whisper-tiny", "facebook/wav2vec2-base-960h"
STORY = ["THEY WATCHED THE BOATS GO BY", "SOON IT BEGAN TO RAIN", "EVERYONE RAN HOME FOR DINNER", "THE DOG WAS WET"]
TONES = {"A": 400, "B": 1500, "C": 3500}  # Hz
QUICK = {"epochs": 30, "checks": 3, "learning_rate": 0.01, "least_fit": None, "precision": "float32"}


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """The folder of a small CTC model, which spells in small letters."""
    import torch
    import transformers

    folder, symbols = tmp_path_factory.mktemp("small"), ["<pad>", "<unk>", "|", *string.ascii_lowercase]
    (folder / "vocab.json").write_text(json.dumps({each: number for number, each in enumerate(symbols)}))
    tokenizer = transformers.Wav2Vec2CTCTokenizer(folder / "vocab.json", bos_token=None, eos_token=None)
    transformers.Wav2Vec2Processor(transformers.Wav2Vec2FeatureExtractor(), tokenizer).save_pretrained(folder)
    config = transformers.Wav2Vec2Config(
        vocab_size=len(symbols), hidden_size=32, num_hidden_layers=1, num_attention_heads=2, intermediate_size=64,
        conv_dim=[32, 32], conv_kernel=[40, 100], conv_stride=[4, 640], num_conv_pos_embeddings=4,
        num_conv_pos_embedding_groups=2, feat_extract_norm="layer",
    )  # fmt: skip
    torch.manual_seed(0)
    transformers.Wav2Vec2ForCTC(config).save_pretrained(folder)
    return folder


def tones(folder, *speakers):
    """Each speaker has an utterance for each letter, which is said as a tone."""
    utterances = []
    for speaker in speakers:
        rng = np.random.default_rng(list(speaker.encode()))
        for letter, hertz in TONES.items():
            path = folder / speaker / f"{speaker}{letter}.wav"
            write_audio(path, 8000 * np.sin(2 * np.pi * hertz * np.arange(4000) / RATE) + rng.normal(0, 80, 4000), RATE)
            path.with_suffix(".txt").write_text(letter)
            utterances.append(Utterance(path.stem, speaker, path, letter))
    return DataSet(tuple(utterances))


def spoken(folder, texts, voice="slt"):
    for number, text in enumerate(texts):
        record(folder / f"{voice}{number}.wav", (text.lower(), voice))
    return DataSet(tuple(Utterance(f"{voice}{n}", voice, folder / f"{voice}{n}.wav", t) for n, t in enumerate(texts)))


def tune(parent, data, out, copies=(), **settings):
    tuning = WeightsTuning(find_weights(str(parent)), "parent", Lora(**settings), copies)
    tuning.run(data, out / "weights", out / "utterances.tsv", Checkpoint(out / ".checkpoint", "same"), 1)
    return json.loads((out / "weights/training.json").read_text())


def tensors(folder):
    import safetensors.numpy

    return safetensors.numpy.load_file(folder / "model.safetensors")


def learner_of(name):
    return Learner(find_weights(str(name)), ENGLISH, rank=4, precision="float32", seed=0, threads=1)


def test_the_losses_are_those_of_transformers(small):
    import torch
    import transformers

    samples = say("Then I ran.")[0]
    clips = [Clip(samples, ("THEN", "I", "RAN"))]
    processor = transformers.WhisperProcessor.from_pretrained(TINY, language="en", task="transcribe")
    labels = processor.tokenizer(" Then I ran.", return_tensors="pt").input_ids[:, 1:]
    features = processor.feature_extractor(levelled(samples), sampling_rate=RATE, return_tensors="pt")
    with torch.no_grad():
        whisper = transformers.WhisperForConditionalGeneration.from_pretrained(TINY)
        scores = whisper(**features, labels=labels).logits[0].log_softmax(-1)
        expected = -scores.gather(1, labels.T)[3:].sum()  # the language, the task and the lack of times are given
        assert float(sum(learner_of(TINY).objective.losses(clips))) == pytest.approx(float(expected), rel=0.02)

        processor = transformers.Wav2Vec2Processor.from_pretrained(small)
        given = processor(samples / 32768, text="then i ran", sampling_rate=RATE, return_tensors="pt")
        expected = transformers.Wav2Vec2ForCTC.from_pretrained(small, ctc_loss_reduction="sum")(**given).loss
        assert float(sum(learner_of(small).objective.losses(clips))) == pytest.approx(float(expected), rel=1e-4)


def test_whisper_learns_a_word_and_serves_as_a_system_a_draft_and_an_encoder(cli, tmp_path):
    """Each transcript has another word than was said, so only tuned weights can write it."""
    data = sum((spoken(tmp_path, ["THE DOG WAS WET"], voice) for voice in ("slt", "rms")), DataSet(()))
    data = DataSet(tuple(replace(u, text="THE FROG WAS WET") for u in data.utterances))
    made = tune(TINY, data, tmp_path, epochs=6, checks=1, learning_rate=2e-3)
    assert [each["errors"] for each in made["checks"]] == [1, 0] and made["steps"] == 3
    assert made["parent"]["sha256"] == find_weights(TINY).fingerprint and "slt" not in json.dumps(made)
    folder, samples = str(tmp_path / "weights"), say("the dog was wet", "awb")[0]
    assert pretrained_recogniser(folder, ENGLISH).texts({"new": samples})["new"].startswith("The frog was")

    record(tmp_path / "in/new.wav", ("the dog was wet", "awb"))
    status, _, _ = cli("align", "english", tmp_path / "in", tmp_path / "out", "--draft", folder, "--method", "none")
    assert status == 0 and "WAS" in (tmp_path / "out/new.TextGrid").read_text().upper()

    old, new = (encode(samples, FrontEnd(encoder=each, layer=2, encoder_dimensions=0)) for each in (TINY, folder))
    assert 0.9 < np.corrcoef(old.ravel(), new.ravel())[0, 1] < 0.99999


@pytest.mark.parametrize("name", [TINY, CTC])
def test_transcripts_of_other_recordings_are_named_and_left_out(name, tmp_path, caplog):
    first, second, *others = spoken(tmp_path, STORY).utterances
    data = DataSet((replace(first, text=second.text), replace(second, text=first.text), *others))
    learner = learner_of(name)
    found = screened(data, learner, Lora().least_fit)
    with caplog.at_level(logging.WARNING):
        assert usable_part(data, found, "table").utterances == tuple(others)
    assert "2 of 4 utterances are left out" in caplog.text and "slt0, slt1" in caplog.text
    del found["slt3"]
    with pytest.raises(InputError, match="2 of 3 transcripts do not fit"):
        usable_part(data.subset(lambda u: u.id in found), found, "table")


def test_whisper_takes_no_more_text_than_it_can_hold():
    objective, samples = learner_of(TINY).objective, np.random.default_rng(0).normal(0, 99, RATE)
    assert "tokens" in objective.obstacle(Clip(samples, ("GO",) * 220))
    clip = Clip(samples, ("GO",) * 160)
    assert not objective.obstacle(clip) and len(list(objective.losses([clip] * 3))) == 3


def test_masks_hide_a_small_part_of_each_three_seconds(rng):
    log_mel = rng.normal(size=(80, 3000))
    hidden = masked(log_mel, rng) != log_mel
    assert (
        0.1 < hidden.mean() < 0.25 and hidden.all(axis=0).any() and hidden.reshape(80, 10, 300).any(axis=(0, 2)).all()
    )


def test_caution_takes_back_its_share_of_the_change(small, tmp_path):
    data, old, changes = tones(tmp_path, "ann", "bob"), tensors(small), []
    for caution in (0, 0.2):
        assert tune(small, data, tmp_path, **QUICK | {"checks": 1, "caution": caution})["steps"]
        changes.append(
            np.concatenate([(new - old[name]).ravel() for name, new in tensors(tmp_path / "weights").items()])
        )
    np.testing.assert_allclose(changes[1], 0.8 * changes[0], atol=1e-5)


def test_what_cannot_be_learnt_is_named(small, tmp_path, rng):
    good = tones(tmp_path, "ann", "bob")
    write_audio(tmp_path / "long.wav", rng.normal(0, 99, 31 * RATE), RATE)
    write_audio(tmp_path / "silent.wav", np.zeros(RATE), RATE)
    changes = {
        "over 30 s": {"path": tmp_path / "long.wav"},
        "silent": {"path": tmp_path / "silent.wav"},
        "damaged": {"path": tmp_path / "absent.wav"},
        "no words": {"text": "<NOISE>"},
        "the letter '''": {"text": "I'M"},
        "too short for their words": {"text": "A B C A B C"},
    }
    bad = DataSet(tuple(replace(good.utterances[0], id=key, **each) for key, each in changes.items()))
    assert tune(small, good + bad, tmp_path, **QUICK | {"epochs": 1})["left_out"] == len(changes)
    rows = read_tsv(tmp_path / "utterances.tsv")
    assert {row["utt"] for row in rows if row["use"] == "left_out" and row["utt"] in row["reason"]} == set(changes)
    assert sorted({(row["speaker"], row["use"]) for row in rows[:6]}) in (
        [("ann", "held_out"), ("bob", "learnt")],
        [("ann", "learnt"), ("bob", "held_out")],
    )
    with pytest.raises(TooLittleSpeech, match="0 of its 6 utterances"):
        tune(small, bad, tmp_path, **QUICK)


def test_the_parent_is_kept_if_nothing_is_gained(small, tmp_path, caplog):
    settings = QUICK | {"learning_rate": 1e-7, "checks": 10, "patience": 2}
    made = tune(small, tones(tmp_path, "ann", "bob"), tmp_path, **settings)
    assert made["steps"] == 0 and len(made["checks"]) == 3 and "gained nothing" in caplog.text
    np.testing.assert_equal(tensors(tmp_path / "weights"), tensors(small))


def test_a_training_that_was_cut_short_resumes_to_the_same_weights(small, tmp_path, monkeypatch):
    data, copies = tones(tmp_path, "ann", "bob"), [Augmentation(snr_db=(20, 30), share=0.5)]
    whole, step, taken = tune(small, data, tmp_path / "whole", copies, **QUICK), Learner.step, []

    def counted(*arguments):
        taken.append(None)
        if len(taken) == whole["checks"][1]["steps"] + 2:
            raise KeyboardInterrupt
        return step(*arguments)

    monkeypatch.setattr(Learner, "step", counted)
    with pytest.raises(KeyboardInterrupt):
        tune(small, data, tmp_path, copies, **QUICK)
    assert tune(small, data, tmp_path, copies, **QUICK) == whole and whole["steps"] > whole["checks"][1]["steps"]
    assert len(taken) == whole["checks"][-1]["steps"] + 2 and not (tmp_path / ".checkpoint").exists()
    for name, expected in tensors(tmp_path / "whole/weights").items():
        np.testing.assert_allclose(tensors(tmp_path / "weights")[name], expected, atol=1e-6)


def test_a_recipe_tunes_scores_and_caches(small, tmp_path):
    tones(tmp_path / "corpus/train", "ann", "bob", "cy")
    tones(tmp_path / "corpus/test", "di", "ed")
    recipe = {
        "corpus": {"script": "custom", "dir": "corpus"},
        "models": {"tuned": {"init": str(small), "train": "train", "lora": QUICK | {"epochs": 60}}},
        "studies": {"main": [{"models": ["tuned"]}]},
    }
    (tmp_path / "own.yaml").write_text(json.dumps(recipe))
    done = forked(tmp_path, "smallvoice", "run", "own.yaml", "--cores", "1")
    assert done.returncode == 0, done.stderr
    [row] = read_tsv(tmp_path / "exp/own/results.tsv")
    assert (row["words"], float(row["wer"])) == ("6", 0)
    again = forked(tmp_path, "smallvoice", "run", "own.yaml")
    assert again.returncode == 0 and "train tuned" in done.stderr and "train tuned" not in again.stderr
    assert encode(np.ones(RATE), FrontEnd(encoder=str(tmp_path / "exp/own/tuned/weights"), layer=1)).shape[1] == 32
