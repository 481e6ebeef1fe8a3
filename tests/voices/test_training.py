import numpy as np
import pytest

from helpers import synthetic_speaker
from smallvoice.base.errors import InputError
from smallvoice.data.dataset import DataSet
from smallvoice.data.in_memory import InMemory
from smallvoice.frontend.cycles import find_cycles
from smallvoice.frontend.pitch import mean_pitch, track_pitch
from smallvoice.frontend.psts import Change, modify
from smallvoice.voices import model as models
from smallvoice.voices.features import FILTERS, RATE, step_features
from smallvoice.voices.finding import find_voices
from smallvoice.voices.training.cast import cast_of
from smallvoice.voices.training.conversations import NOBODY, spliced
from smallvoice.voices.training.learning import train_voice_model, two_tasks
from smallvoice.voices.training.settings import VoiceTraining
from smallvoice.voices.training.speech import FRAME, speech_in

SMALL = VoiceTraining(hours=0.08, melodies=0, width=16, hidden=16, dilations=(1,), axes=3, steps=80, stretches=8)


def said(seed, **voice):
    return [samples for _, samples in synthetic_speaker(seed, utterances=3, **voice).values()]


def family(**people):
    """Each person is an age and a pitch."""
    utterances = (
        InMemory(f"{name}{n}", name, None, waveform=samples, rate=RATE)
        for seed, (name, (age, pitch)) in enumerate(people.items())
        for n, samples in enumerate(said(seed, age=age, pitch=pitch, scale=1.4 if age < 13 else 1.0))
    )
    return DataSet(tuple(utterances), {name: age for name, (age, _) in people.items()}, dict.fromkeys(people, "m"))


def buzz(seconds, hz=200):
    return np.float32(3000) * (np.arange(round(seconds * RATE)) * hz / RATE % 1 - 0.5).astype(np.float32)


def test_features_have_the_pitch_and_ignore_the_level():
    features = step_features(samples := np.concatenate([buzz(3.3, 230), buzz(3.3, 460)]))
    assert features.shape == (220, 3, FILTERS + 2)
    assert np.median(features[[50, 170], :, -1], axis=1) == pytest.approx([0, 2], abs=0.05)
    assert step_features(samples / 8)[..., :FILTERS] == pytest.approx(features[..., :FILTERS], abs=1e-3)


def test_a_melody_moves_the_pitch_cycle_by_cycle():
    cycles = find_cycles(buzz(1), RATE)
    pitch = track_pitch(modify(cycles, Change(), np.where(cycles.marks[:-1] < RATE / 2, 0.8, 1.5)), RATE)
    assert [np.median(pitch[10:40]), np.median(pitch[60:90])] == pytest.approx([160, 300], rel=0.03)


def test_turns_are_labelled_where_their_sound_is(rng):
    speech = speech_in(np.concatenate([np.zeros(RATE), buzz(1), np.zeros(RATE)]) + rng.normal(0, 3, 3 * RATE))
    smaller = speech.scaled(1.25)
    assert mean_pitch(smaller.samples, RATE) == pytest.approx(250, rel=0.02)
    conversation = spliced([(0, speech), (1, smaller), (0, speech.part(0.4, rng))], rng)
    is_loud = conversation.tracks.reshape(2, -1, FRAME).std(axis=2) > 300
    truth = np.where(is_loud.any(axis=0), is_loud.argmax(axis=0), NOBODY)
    assert np.sum(truth != conversation.talker) <= 8 and np.sum(truth == 1) == pytest.approx(80, abs=2)


def test_the_gradient_of_both_tasks_is_that_of_their_loss(rng):
    adulthood, logits, targets = np.array([0, 0.5, 1]), rng.normal(size=(4, 2, 6)), np.arange(8).reshape(4, 2) % 4
    step = 1e-5 * rng.normal(size=logits.shape)
    rise = two_tasks(adulthood, logits + step, targets)[0] - two_tasks(adulthood, logits - step, targets)[0]
    assert rise == pytest.approx(2 * np.vdot(two_tasks(adulthood, logits, targets)[1], step), rel=1e-4)


def test_a_child_with_a_broken_voice_plays_no_part():
    cast = cast_of(family(kim=(7, 280), tom=(12, 110), dad=(40, 110)), 1, 0, 1)
    assert sorted(each.adulthood for each in cast if each.scale == 1) == [0, 1]
    assert {len(each.speech) for each in cast} == {6}


def test_a_set_without_children_is_refused():
    with pytest.raises(InputError, match="needs the speech of children"):
        train_voice_model(SMALL, family(dad=(40, 110)), 1)


def test_a_trained_model_tells_new_synthetic_speakers_apart_and_survives_its_file(tmp_path, monkeypatch):
    models.save_voice_model(tmp_path / "v.npz", train_voice_model(SMALL, family(kim=(7, 300), dad=(40, 110)), 1), {})
    model = models.load_voice_model(tmp_path / "v.npz")
    child, man = (
        np.concatenate(said(8, age=6, pitch=320, scale=1.45)),
        np.concatenate(said(9, age=40, pitch=100, scale=0.97)),
    )
    steps = find_voices(both := np.concatenate([child, man]), RATE, model=model).steps
    is_man = steps.places > len(child) / RATE / 0.03
    assert steps.adulthood[is_man].mean() > steps.adulthood[~is_man].mean() + 1
    monkeypatch.setattr(models, "_BLOCK", 37)
    assert model.listen(both, RATE).vectors == pytest.approx(steps.vectors, abs=1e-3)
