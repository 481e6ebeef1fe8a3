"""wav2vec 2.0 as a front end, and recipes with encoders and drafts."""

import hashlib
import json
import subprocess
import sys

import numpy as np
import pytest

from smallvoice.audio.samples import FULL_SCALE, read_audio
from smallvoice.base.errors import InputError
from smallvoice.frontend.encoder import encode
from smallvoice.frontend.settings import DEFAULT_ENCODER, FrontEnd
from smallvoice.graphs.graph import load_graph
from smallvoice.io.drafts import read_drafts
from smallvoice.io.tables import read_tsv
from smallvoice.model.acoustic import load_model
from smallvoice.model.network_scorers import EncoderScorer, hidden_layer
from smallvoice.model.time_axis import TimeAxis
from smallvoice.pretrained.weights import find_weights
from smallvoice.scoring.wer import count_errors, total
from smallvoice.search.decoder import Decoder, Decoding

RECIPE = """
base: demo
corpus: {training_adults: 6, training_children: 1, test_adults: 1, test_children: 1, utterances: 8}
frontends:
  joined: {encoder: facebook/wav2vec2-base-960h, layer: 2, encoder_dimensions: 10}
  alone: {kind: ssl, layer: 2, encoder_dimensions: 16}
  whisper: {encoder: openai/whisper-tiny, layer: 2, encoder_dimensions: 0}
models:
  mono: {train: train_adult, hmm: {type: mono, iterations: 10, gaussians: 150}}
  joined:
    train: train_adult
    frontend: joined
    aligner: mono
    copies: [{duration: 1.2}]
    hmm: {type: sat, smoothing: 10, iterations: 5, leaves: 90, gaussians: 100, dimensions: 20, splice: 1}
  alone:
    {train: train_adult, frontend: alone, aligner: mono, usage: {method: cmllr},
     hmm: {type: tri, iterations: 4, leaves: 70, gaussians: 100}}
  sat: {train: train_adult, aligner: mono, hmm: {type: sat, smoothing: 10, iterations: 4, leaves: 90, gaussians: 100}}
  scored:
    train: train_adult
    frontend: whisper
    aligner: sat
    augmentation: [{share: 0.7, warp: 1.2, snr_db: [20, 30]}]
    hmm: {type: encoder_network, width: 48, hidden: 48, steps: 100, stretches: 16}
  ctc: {pretrained: facebook/wav2vec2-base-960h}
lms:
  bigram: {text: [train_adult]}
  drafted: {draft: openai/whisper-tiny, mixed_with: bigram}
studies:
  main:
    - {models: [joined], sets: [dev_child], lm: digits, methods: [vtln+cmllr]}
    - {models: [alone], sets: [dev_child], lm: digits}
    - {models: [scored], sets: [dev_child], lm: digits, methods: [vtln]}
    - {models: [scored], sets: [dev_child], lm: drafted}
    - {models: [ctc], sets: [dev_child]}
"""


def hidden_states(samples, layer):
    """From the whole network, as transformers itself runs it."""
    import torch
    import transformers

    network = transformers.Wav2Vec2Model.from_pretrained(DEFAULT_ENCODER, num_hidden_layers=layer + 1)
    with torch.inference_mode():
        given = torch.from_numpy((samples - samples.mean()) / samples.std())[None].float()
        return network(given, output_hidden_states=True).hidden_states[layer][0].numpy()


def cosines(one, other):
    return (one * other).sum(axis=1) / np.linalg.norm(one, axis=1) / np.linalg.norm(other, axis=1)


@pytest.mark.parametrize(("precision", "least"), [("float32", 0.9999), ("auto", 0.98)])
def test_the_layer_is_the_networks_own_on_real_children(real_data, precision, least):
    for name in ("b01ae", "g01iy"):
        samples = read_audio(real_data(f"hillenbrand/audio/{name}.flac"), 16000)
        found = encode(samples, FrontEnd(kind="ssl", precision=precision))
        assert cosines(found, hidden_states(samples, 9)).mean() > least


def test_the_pieces_of_long_audio_meet_without_a_shift(men):
    samples = np.concatenate([x for spoken in men[:2] for _, x in spoken.values()])[: 20 * 16000]
    found, whole = encode(samples, FrontEnd(kind="ssl", layer=1)), hidden_states(samples / FULL_SCALE, 1)
    assert found.shape == whole.shape
    for part in (slice(750, 800), slice(800, 850), slice(-50, -1)):
        shifted = (cosines(found, np.roll(whole, shift, axis=0))[part].mean() for shift in (-1, 1))
        assert cosines(found, whole)[part].mean() > max(0.9, *shifted)


@pytest.mark.parametrize(
    ("settings", "said"), [({"layer": 13}, "no layer 13; choose one up to 12"), ({"encoder": "/nowhere"}, "no config")]
)
def test_a_wrong_encoder_is_refused(rng, settings, said):
    with pytest.raises(InputError, match=said):
        encode(rng.normal(size=4000), FrontEnd(kind="ssl", **settings))


def test_other_models_leave_torch_alone(model_file, recordings):
    command = [sys.executable, "-X", "importtime", "-m", "smallvoice", "transcribe", model_file, recordings]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "numba" in imports and "torch" not in imports


@pytest.fixture(scope="module")
def exp(tmp_path_factory):
    top = tmp_path_factory.mktemp("encoded")
    (top / "own.yaml").write_text(RECIPE)
    done = subprocess.run([sys.executable, "-m", "smallvoice", "run", "own.yaml"], cwd=top, capture_output=True)
    assert not done.returncode, done.stderr.decode()
    return top / "exp/own"


def test_a_recipe_encodes_once_for_both_models(exp):
    assert [float(row["wer"]) < 20 for row in read_tsv(exp / "results.tsv")][:3] == [True] * 3
    assert sorted(path.parent.name for path in exp.glob("encoded/wav2vec2*/*/feats.ark")) == [
        "dev_child",
        "train_adult",
    ]
    assert load_model(exp / "joined/model.npz").reduction.shape == (10, 768)


def test_a_trained_model_records_its_encoders_weights(exp):
    for name, encoder in [("joined", DEFAULT_ENCODER), ("scored", "openai/whisper-tiny")]:
        frontend, folder = load_model(exp / name / "model.npz").frontend, find_weights(encoder).folder
        assert frontend.encoder_revision == folder.name
        assert frontend.encoder_sha256 == hashlib.sha256((folder / "model.safetensors").read_bytes()).hexdigest()


def test_the_encoders_network_alone_recognises_a_new_man(exp, men):
    model, errors = load_model(exp / "scored/model.npz"), []
    decoder = Decoder(load_graph(exp / "scored/graph_digits/graph.npz"), model.loops, Decoding(lm_weight=5, beam=30))
    for words, samples in men[0].values():
        hidden = hidden_layer(model.encoder_network, encode(samples, model.frontend))
        scores = EncoderScorer(model.encoder_network, hidden, TimeAxis(0, 0.01, len(samples) // 160)).log_likelihoods()
        errors.append(count_errors(words, decoder.decode(scores)[0][0].words))
    assert total(errors).wer < 25


def test_drafts_are_a_cached_stage_that_decides_where_there_are_words(exp):
    drafts, heard = read_drafts(exp / "lm/drafted/drafts/dev_child.jsonl"), {}
    for key, *words in map(str.split, (exp / "scored/decode_dev_child_drafted/hyp.txt").open()):
        heard[key] = bool(words)
    assert heard == {key: bool(draft) for key, draft in drafts.items()} and any(heard.values())
    assert not (exp / "scored/graph_drafted").exists()


@pytest.mark.parametrize("name", ["joined", "alone"])
def test_the_commands_work_with_these_models(exp, name, cli, recordings, child_utterances, tmp_path):
    model, texts = exp / name / "model.npz", [" ".join(words) for words, _ in child_utterances.values()]
    assert cli("align", model, recordings, tmp_path / "out")[0] == 0
    assert [line.split()[4].upper().strip(".") for line in (tmp_path / "out/words.ctm").open()] == " ".join(
        texts
    ).split()
    assert cli("adapt", model, recordings, tmp_path / "kim.npz")[0] == 0
    heard = json.loads(cli("transcribe", tmp_path / "kim.npz", recordings, "--format", "json")[1])
    assert sum(each["text"] == text for each, text in zip(heard, texts, strict=True)) >= 6
