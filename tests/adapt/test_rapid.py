"""The stages for little speech, on a synthetic speaker whose formants are 1.25 times the model's."""

from dataclasses import replace

import numpy as np
import pytest

from helpers import apply_stage, errors_of, random_mixtures, save_model, speaker_of, synthetic_speaker
from smallvoice.adapt.peaks import PeakAlignment
from smallvoice.adapt.registry import make_stage
from smallvoice.adapt.state import load_states, save_states
from smallvoice.adapt.warpbias import Bias
from smallvoice.data.dataset import shuffled
from smallvoice.frontend.cepstral_warp import peak_matrix
from smallvoice.model.acoustic import load_model
from smallvoice.model.posteriors import Posteriors
from smallvoice.model.regression_tree import RegressionNode
from smallvoice.model.statistics import Statistics

VARIANTS = {
    "exact": {"stage": "f3warp", "linear": False},
    "both": {"stage": "peaks", "align": "f1_f3"},
    "classwarp": {"classes": {"front": ["THREE", "SIX", "EIGHT"], "back": ["TWO", "FOUR", "OH"]}, "class_frames": 20},
    "enrol": {"reserved": 3},
}
STAGES = ["f3warp", "exact", "peaks", "both", "peaks_phone", "peaks_mixture", "psat", "warpbias", "biwarp", "classwarp"]


@pytest.fixture(scope="module")
def utterances():
    return synthetic_speaker(40, age=10, utterances=8, scale=1.25, pitch=240)


def run(recognizer, model, utterances, method):
    speaker = speaker_of(model, utterances)
    state = recognizer.decode(speaker, speaker.initial_state())
    for name in filter(None, method.split("+")):
        state = apply_stage(
            recognizer, speaker, state, make_stage(name, VARIANTS), {k: w for k, (w, _) in utterances.items()}
        )
    return speaker, state


@pytest.mark.parametrize("method", [*STAGES, "truncate_9+psat+map", "vtln+peaks"])
def test_each_stage_halves_the_errors_and_survives_its_file(recognizer, word_model, utterances, method, tmp_path):
    before = errors_of(run(recognizer, word_model, utterances, "")[1], utterances).count
    speaker, state = run(recognizer, word_model, utterances, method)
    assert before >= 6 and errors_of(state, utterances).count <= before / 2
    save_states(tmp_path / "state.npz", {"someone": state})
    assert recognizer.decode(speaker, load_states(tmp_path / "state.npz")["someone"]).hypotheses == state.hypotheses


@pytest.mark.parametrize("method", [*STAGES, "bias", "map", "enrol_1+peaks"])
def test_silence_changes_nothing_and_is_recorded(recognizer, word_model, method):
    _, state = run(recognizer, word_model, {"quiet": ((), np.zeros(8000)), "empty": ((), np.zeros(0))}, method)
    assert not state.mean_transforms and state.typical_adjustment.warp == 1
    assert any("too little" in note.event or "fell back" in note.event for note in state.notes)


def test_an_enrolled_test_utterance_depends_on_no_other(recognizer, word_model, utterances):
    keys = shuffled(utterances)
    others = {**utterances, **{key: (("OH",), utterances[key][1][::-1] / 5) for key in keys[2:-1]}}
    for method in ("enrol_2", "enrol_2+vtln+cmllr_supervised", "enrol_2+psat", "enrol_2+warpbias"):
        one, other = (run(recognizer, word_model, each, method)[1] for each in (utterances, others))
        assert one.hypotheses.keys() == set(keys[3:]) and one.hypotheses[keys[-1]] == other.hypotheses[keys[-1]]
        assert one.hypotheses[keys[3]] != other.hypotheses[keys[3]]


def test_a_group_shares_one_ratio(word_model, utterances):
    speakers = [
        speaker_of(word_model, each) for each in (utterances, synthetic_speaker(41, age=30, utterances=3, scale=1))
    ]
    stage = make_stage("f3warp", {"f3warp": {"per": "group"}})
    child, man = (stage.for_group(lambda speaker=speaker: [speaker]).f3 for speaker in speakers)
    assert child / man == pytest.approx(1.25, abs=0.08) and stage.for_group(lambda: speakers).f3 == (child + man) / 2


def test_select_finds_the_group_that_was_planted(recognizer, word_model, utterances, tmp_path):
    means = word_model.mixtures.means
    blurred = means @ np.kron(np.eye(3), peak_matrix(word_model.frontend, [500, 2500], [900, 2000])).T
    save_model(
        tmp_path / "model.npz", replace(word_model, age_groups={"odd": blurred, "right": means, "half": means / 2})
    )
    assert run(recognizer, load_model(tmp_path / "model.npz"), utterances, "vtln+select")[1].age_group == "right"


def sample(rng, mixtures, shifts, scales):
    owners = rng.integers(len(mixtures.weights), size=8000).astype(np.int32)
    frames = rng.normal(mixtures.means[owners] + shifts[owners], np.sqrt(mixtures.variances * scales)[owners])
    return frames.astype(np.float32), Posteriors(np.arange(8000, dtype=np.int32), owners, np.ones(8000, np.float32))


def test_tied_biases_and_variances_are_recovered(rng):
    mixtures, shifts = random_mixtures(rng, [1] * 8, 3), np.repeat(rng.normal(0, 1, (2, 3)), 4, axis=0)
    scales, statistics = np.repeat([[0.6, 1, 2], [1.5, 1, 1]], 4, axis=0), Statistics.zeros(8, 3)
    statistics.accumulate(*sample(rng, mixtures, shifts, scales))
    tree = RegressionNode(np.arange(8), (RegressionNode(np.arange(4)), RegressionNode(np.arange(4, 8))))
    found = PeakAlignment(prior_frames=0).tied_transform(mixtures, statistics, tree)
    assert found.shifts == pytest.approx(shifts, abs=0.07) and found.scales == pytest.approx(scales, rel=0.08)
    tied = PeakAlignment(prior_frames=0, class_frames=6000).tied_transform(mixtures, statistics, tree)
    assert len(np.unique(tied.shifts, axis=0)) == 1
    assert statistics.map_shifts(mixtures.means, 1000) == pytest.approx(shifts / 2, abs=0.08)


def test_a_planted_bias_is_recovered_with_its_likelihood(rng):
    mixtures = random_mixtures(rng, [1] * 8, 3)
    frames, posteriors = sample(rng, mixtures, np.tile([0.7, -0.4, 0], (8, 1)), 1)
    bias, likelihood = Bias(prior_frames=0.01).fit(mixtures, frames, posteriors, np.eye(2, 3))
    assert bias == pytest.approx([0.7, -0.4], abs=0.05)
    assert likelihood == pytest.approx(mixtures.gaussian_posteriors(frames - [*bias, 0], posteriors)[1], rel=1e-5)


def test_a_silent_utterance_is_not_enrolled(recognizer, word_model, utterances):
    first, second, *_ = shuffled(utterances)
    assert run(recognizer, word_model, {**utterances, first: ((), np.zeros(9000))}, "enrol_1")[1].enrolled == (second,)


def test_truncating_first_warps_the_model_alike(recognizer, word_model, utterances):
    (speaker, whole), (_, cut) = (
        run(recognizer, word_model, utterances, each) for each in ("exact", "truncate_5+exact")
    )
    assert speaker.mixtures(cut).means == pytest.approx(speaker.mixtures(whole).means[:, cut.shared_columns], abs=1e-3)
