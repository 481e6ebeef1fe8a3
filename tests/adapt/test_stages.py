import numpy as np
import pytest

from helpers import apply_stage, errors_of, speaker_of, synthetic_speaker
from smallvoice.adapt.registry import make_stage
from smallvoice.adapt.speaker import Speaker, Speech
from smallvoice.adapt.state import load_states, save_states
from smallvoice.base.errors import InputError
from smallvoice.frontend.settings import Adjustment
from smallvoice.search.decoder import Hypothesis


def stage(name, **settings):
    return make_stage(name, {name: settings})


def run(recognizer, speaker, *stages, references=None):
    states = [recognizer.decode(speaker, speaker.initial_state())]
    for each in stages:
        states.append(apply_stage(recognizer, speaker, states[-1], each, references or {}))
    return states


def likelihood(speaker, state):
    """Of the hypotheses, with the Jacobian of the feature transform."""
    features, transform = speaker.features(state), state.feature_transform
    jacobian = 0 if transform is None else np.linalg.slogdet(transform[:, :-1])[1]
    return sum(a.log_likelihood + jacobian * len(features[k]) for k, a in speaker.alignments(state, features).items())


@pytest.fixture(scope="module")
def child():
    return synthetic_speaker(50, age=9, utterances=14, scale=1.25)


@pytest.mark.parametrize(("per", "tolerance"), [("speaker", 0.03), ("utterance", 0.05)])
@pytest.mark.parametrize("scale", [0.88, 1.0, 1.15, 1.35])
def test_vtln_recovers_the_synthesisers_scale(word_model, recognizer, per, tolerance, scale):
    utterances = synthetic_speaker(60, age=30, utterances=7, scale=scale, accent=(1, 1, 1))
    state = run(recognizer, speaker_of(word_model, utterances), stage("vtln", per=per))[-1]
    warps = [adjustment.warp for adjustment in state.adjustments.values()]
    assert np.median(warps) == pytest.approx(1 / scale, abs=tolerance)


@pytest.mark.parametrize("at_guess", [False, True])
@pytest.mark.parametrize("scale", [0.84, 1.03, 1.06, 1.09])
def test_the_coarse_search_finds_the_best_warp_of_the_whole_grid(word_model, scale, at_guess):
    utterances = synthetic_speaker(60, age=30, utterances=4, scale=scale, accent=(1, 1, 1))
    speaker, vtln = speaker_of(word_model, utterances), stage("vtln", decode_at_guess=at_guess)
    state = speaker.initial_state().supervised_by({key: words for key, (words, _) in utterances.items()})
    totals = np.sum(list(vtln.likelihoods(speaker, state)[0].values()), axis=0)
    assert np.isfinite(totals).all()
    assert vtln.estimate(speaker, vtln.prepare(speaker, state)).typical_adjustment.warp == vtln.grid[totals.argmax()]


def test_vtln_per_utterance_follows_each_utterance(word_model, recognizer):
    utterances = {}
    for scale in (1.0, 1.12):
        spoken = synthetic_speaker(1, age=30, utterances=3, scale=scale, accent=(1, 1, 1))
        utterances |= {f"{scale}-{key}": take for key, take in spoken.items()}
    speaker = speaker_of(word_model, utterances)
    shared, own = (run(recognizer, speaker, stage("vtln", per=per))[-1] for per in ("speaker", "utterance"))
    assert len(set(shared.adjustments.values())) == 1
    assert [a.warp for a in own.adjustments.values()] == pytest.approx([1] * 3 + [1 / 1.12] * 3, abs=0.05)


def test_a_warp_on_the_edge_of_the_grid_is_noted(word_model, recognizer, child):
    state = run(recognizer, speaker_of(word_model, child), stage("vtln", per="speaker", lowest=0.9))[-1]
    assert [note.event for note in state.notes] == ["warp on the edge of the grid"]


def test_pitchfb_takes_each_utterances_pitch_and_keeps_the_warp(word_model, recognizer, child):
    speaker = speaker_of(word_model, child)
    _, warped, widened = run(recognizer, speaker, stage("vtln"), stage("pitchfb"))
    for key, recording in speaker.recordings.items():
        assert widened.adjustments[key] == Adjustment(warped.adjustments[key].warp, least_width=recording.pitch)


def test_vtln_after_a_transform_still_finds_the_warp(word_model, recognizer, child):
    state = run(recognizer, speaker_of(word_model, child), stage("cmllr"), stage("vtln"))[-1]
    assert next(iter(state.adjustments.values())).warp == pytest.approx(1 / 1.25, abs=0.04)
    assert state.feature_transform is None and state.notes[0].event == "earlier transforms dropped"


def test_the_chain_removes_a_childs_errors(word_model, recognizer, child):
    states = run(recognizer, speaker_of(word_model, child), *map(stage, ["pitchfb", "vtln", "cmllr"]))
    assert errors_of(states[0], child).wer > 15
    assert errors_of(states[-1], child).wer < 5


@pytest.mark.parametrize("name", ["mllr", "mllr_cov", "cmllr"])
def test_richer_shapes_raise_the_likelihood_more(word_model, recognizer, child, name):
    speaker = speaker_of(word_model, child)
    _, plain = run(recognizer, speaker, stage("vtln"))
    adapted = [stage(name, shape=shape).estimate(speaker, plain) for shape in ("diagonal", "block", "full")]
    assert all(state.notes == plain.notes for state in adapted)
    assert (np.diff([likelihood(speaker, state) for state in (plain, *adapted)]) > 0).all()


def test_the_tree_gives_more_transforms_when_data_allows(word_model, recognizer, child):
    speaker = speaker_of(word_model, child)
    _, plain = run(recognizer, speaker, stage("vtln"))
    one, many = (
        stage("mllr", shape="diagonal", depth=depth, class_frames=200).estimate(speaker, plain) for depth in (0, 3)
    )
    assert len(np.unique(many.mean_transforms[0].classes)) > len(np.unique(one.mean_transforms[0].classes))
    assert likelihood(speaker, many) > likelihood(speaker, one)


@pytest.mark.parametrize("name", ["mllr", "mllr_cov", "cmllr"])
def test_little_speech_falls_back_and_says_so(word_model, recognizer, name):
    speaker = speaker_of(word_model, synthetic_speaker(3, age=30, utterances=1))
    state = run(recognizer, speaker, stage(name, least_frames={"full": 999, "block": 999, "diagonal": 50}))[-1]
    assert [note.event for note in state.notes] == ["fell back to diagonal"]


@pytest.mark.parametrize("name", ["pitchfb", "vtln", "truncate_adaptive", "mllr", "mllr_cov", "cmllr"])
@pytest.mark.parametrize("samples", [0, 100, 16000])
def test_silence_stays_unadapted_and_wordless(word_model, recognizer, name, samples):
    state = run(recognizer, speaker_of(word_model, {"u": ((), np.zeros(samples))}), stage(name))[-1]
    assert state.words("u") == () and state.adjustments["u"] == Adjustment()
    assert state.feature_transform is None and not state.mean_transforms
    assert len(state.notes) == 2


@pytest.mark.parametrize("name", ["mllr", "cmllr"])
def test_identical_frames_fix_an_offset_at_most(word_model, name):
    statics = np.ones((601, 13), np.float32)
    statics[0] = 0
    speaker = Speaker("s", word_model, {"u": Speech(None, None, statics)})
    state = speaker.initial_state()
    state.hypotheses["u"] = [Hypothesis(("ONE",) * 30, 0, 0)]
    state = stage(name).estimate(speaker, state)
    assert [note.event for note in state.notes] == ["fell back to bias"]
    assert np.isfinite(likelihood(speaker, state))


def test_only_a_supervised_stage_uses_the_references(word_model, recognizer, child):
    speaker, wrong = speaker_of(word_model, child), dict.fromkeys(child, ("SIX",) * 4)
    blind, offered, supervised = (
        run(recognizer, speaker, stage("cmllr", supervised=used), references=references)[-1].feature_transform
        for used, references in [(False, None), (False, wrong), (True, wrong)]
    )
    np.testing.assert_array_equal(blind, offered)
    assert np.abs(blind - supervised).max() > 0.1


def test_a_stored_state_decodes_as_it_did(tmp_path, word_model, recognizer, child):
    speaker = speaker_of(word_model, child)
    state = run(
        recognizer, speaker, *map(stage, ["pitchfb", "fixed_width", "vtln", "truncate", "mllr", "mllr_cov", "cmllr"])
    )[-1]
    save_states(tmp_path / "state.npz", {"a/b": state})
    loaded = load_states(tmp_path / "state.npz")["a/b"]
    assert loaded.hypotheses == state.hypotheses == recognizer.decode(speaker, loaded).hypotheses


def test_bad_stages_are_refused_with_a_remedy():
    with pytest.raises(InputError, match="did you mean 'vtln'"):
        stage("vtnl")
    with pytest.raises(InputError, match=r"between 0\.65 and 1\.4"):
        stage("vtln", highest=2)
    with pytest.raises(InputError, match="lowest"):
        stage("vtln", lowest=1.1, highest=0.9)
