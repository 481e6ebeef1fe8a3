"""A method starts from what `smallvoice adapt` has stored, and keeps it."""

from dataclasses import replace

import numpy as np
import pytest

from helpers import speaker_of, synthetic_speaker
from smallvoice import Recording, load_model
from smallvoice.adapt.model_warp import inherited_ratio, warp_transform
from smallvoice.adapt.registry import STAGES, incompatibility, make_stage, split_method
from smallvoice.adapt.state import State, load_states, save_states
from smallvoice.frontend.cepstral_warp import peak_matrix
from smallvoice.frontend.settings import Adjustment
from smallvoice.model.transform import MeanTransform, apply_affine, identity
from smallvoice.recognition.chain import Chain, Supervision
from smallvoice.recognition.model_file import load_model_file

SEARCHES = {"rate": {"values": [0.8]}}  # it stands for all searches over the signal
SUITED = sorted(STAGES.keys() - {"enrol", "tune", "pitch", "oq", "rq", "sq", "resynthesis", "select", "lp_order"})


@pytest.fixture(scope="module")
def child():
    return synthetic_speaker(51, age=10, utterances=3, scale=1.2, pitch=220)


def learnt(speaker, spoken, method, start=None):
    chain = Chain([make_stage(name, SEARCHES) for name in split_method(method)], lambda: [speaker])
    state = start.continued_for(spoken) if start else speaker.initial_state()
    return chain.run(speaker, state, Supervision(transcripts={key: words for key, (words, _) in spoken.items()}))


def scores(speaker, state):
    return np.concatenate([each.scorer.log_likelihoods() for each in speaker.scored(state).values()])


def with_means(model, means):
    return replace(model, mixtures=replace(model.mixtures, means=means))


@pytest.mark.parametrize("name", SUITED)
def test_a_model_that_adaptation_has_mended_serves_each_stage_as_the_sound_one(name, word_model, child, rng):
    """The means are spoilt, and the stored bias and transforms undo just that."""
    assert not incompatibility(make_stage(name, {}), word_model.frontend, False, False)
    means = word_model.mixtures.means
    offset, shifts = np.append(rng.normal(0, 3, 13), np.zeros(26)), rng.normal(0, 0.05, means.shape)
    stored = State(
        {"adapted": Adjustment(bias=tuple(offset[:13]))},
        feature_transform=np.column_stack([np.eye(39), offset]),
        mean_transforms=(MeanTransform(shifts=-shifts),),
    )
    sound, mended = speaker_of(word_model, child), speaker_of(with_means(word_model, means + shifts), child)
    expected, found = scores(sound, learnt(sound, child, name)), scores(mended, learnt(mended, child, name, stored))
    # The stages that warp the model read its ratio from a grid, and their tree of classes from the trained means.
    is_exact = make_stage(name, {}).ESTIMATES != "model"
    assert np.abs(found - expected).mean() < (0.001 if is_exact else 0.02) * np.abs(expected).mean()
    unmended = scores(mended, replace(mended.initial_state(), feature_transform=stored.feature_transform))
    assert np.abs(unmended - scores(sound, sound.initial_state())).mean() > 0.02 * np.abs(expected).mean()


def test_each_child_gets_its_own_warp_under_a_transform_that_the_model_cannot_do_without(word_model, child):
    swap = identity(39)[::-1].copy()
    mixtures = word_model.mixtures
    swapped = replace(mixtures, means=apply_affine(swap, mixtures.means), variances=mixtures.variances[:, ::-1])
    # As in a speaker-adaptive model, whose own Gaussians serve only with the transform.
    speaker = speaker_of(replace(word_model, mixtures=swapped, first_pass=mixtures), child)
    stored = State({"adapted": Adjustment(warp=1.1)}, feature_transform=swap, canonical=True)
    state = learnt(speaker, child, "pitchfb+vtln+cmllr+vtln", stored)
    assert state.typical_adjustment.warp == pytest.approx(1 / 1.2, abs=0.04)
    assert state.canonical and state.inherited is stored and state.feature_transform is None


@pytest.mark.parametrize("held_by", ["means", "features"])
def test_a_warp_that_the_model_holds_is_not_made_twice(held_by, word_model, child):
    speaker = speaker_of(word_model, child)
    warp = warp_transform(speaker, speaker.initial_state(), [peak_matrix(word_model.frontend, [1.0], [1.2])])
    stored = State({"adapted": Adjustment()}, mean_transforms=(warp,))
    if held_by == "features":
        matrix = np.kron(np.eye(3), peak_matrix(word_model.frontend, [1.2], [1.0]))
        stored = State(stored.adjustments, feature_transform=np.pad(matrix, ((0, 0), (0, 1))))
    start = stored.continued_for(child)
    assert inherited_ratio(speaker, start) == pytest.approx(1.2, abs=0.03)
    before = speaker.mixtures(start).means
    whole = np.square(warp.apply(word_model.mixtures).means - word_model.mixtures.means).mean()
    assert np.square(speaker.mixtures(learnt(speaker, child, "f3warp", stored)).means - before).mean() < 0.15 * whole


def test_truncation_drops_columns_of_the_adapted_model_and_brings_none_back(word_model, child, tmp_path):
    speaker = speaker_of(word_model, child)
    stored = learnt(speaker, child, "truncate_9+cmllr+map").generalised_to(["adapted"])
    start, fewer = stored.continued_for(child), learnt(speaker, child, "truncate_5", stored)
    kept = [start.shared_columns.index(column) for column in fewer.shared_columns]
    for key in child:
        assert speaker.features(fewer)[key] == pytest.approx(speaker.features(start)[key][:, kept])
    assert speaker.mixtures(fewer).means == pytest.approx(speaker.mixtures(start).means[:, kept])
    more = learnt(speaker, child, "truncate_13", stored)
    assert more.shared_columns == start.shared_columns and "lacks some of the columns" in more.notes[0].event

    twice = learnt(speaker, child, "truncate_5+bias+f3warp+cmllr", stored)
    save_states(tmp_path / "state.npz", {"child": twice})
    assert scores(speaker, load_states(tmp_path / "state.npz")["child"]) == pytest.approx(scores(speaker, twice))


def test_a_stored_high_warp_keeps_its_distance():
    start = State({"adapted": Adjustment(warp=0.9, high_warp=0.94)}).continued_for(["u"])
    assert start.warped({"u": 0.8}).adjustments["u"] == Adjustment(warp=0.8, high_warp=0.84)


def test_select_keeps_the_means_that_the_stored_transforms_were_fitted_to(word_model, child):
    means = word_model.mixtures.means
    speaker = speaker_of(replace(with_means(word_model, means + 2), age_groups={"young": means}), child)
    stored = State({"adapted": Adjustment()}, mean_transforms=(MeanTransform(shifts=np.full_like(means, -2)),))
    assert speaker.mixtures(learnt(speaker, child, "select", stored)).means == pytest.approx(means, abs=1e-6)


def test_the_shipped_network_model_keeps_its_adaptation_through_a_second_one(child, tmp_path):
    recordings = [Recording(x / 32768, 16000, " ".join(words), speaker="kim") for words, x in child.values()]
    load_model("english").adapt(recordings, method="cmllr+map").save(tmp_path / "once.npz")
    load_model(tmp_path / "once.npz").adapt(recordings[:1], method="pitchfb").save(tmp_path / "twice.npz")
    means = []
    for name in ("once.npz", "twice.npz"):
        speaker, state = load_model_file(tmp_path / name).make_speaker("kim", {"u": recordings[0].samples}, ())
        means.append(speaker.mixtures(state).means)
    assert state.adjustments["u"].least_width > 150 and state.layers[0].feature_transform is not None
    assert means[1] == pytest.approx(means[0]) and np.abs(means[1] - speaker.model.unadapted.means).max() > 0.1
