import numpy as np
import pytest

from helpers import (
    apply_stage,
    errors_of,
    reference_log_likelihoods,
    speaker_of,
    synthetic_speaker,
    timed_words,
    training_set,
)
from smallvoice.adapt.registry import make_stage
from smallvoice.frontend.cepstra import spectrogram, static_features
from smallvoice.frontend.dynamics import add_deltas, normalise
from smallvoice.frontend.filterbank import filterbank
from smallvoice.frontend.settings import Adjustment, FrontEnd
from smallvoice.search.decoder import Decoder
from smallvoice.train.gmm.flat_start import WholeWord


def after(recognizer, speaker, *stages):
    state = recognizer.decode(speaker, speaker.initial_state())
    for settings in stages:
        state = apply_stage(recognizer, speaker, state, make_stage("it", {"it": settings}), {})
    return state


def test_truncation_gives_the_features_of_a_shorter_front_end_and_the_marginal_model(word_model, recognizer):
    utterances = synthetic_speaker(1, age=30, utterances=1)
    speaker, ((key, (_, samples)),) = speaker_of(word_model, utterances), utterances.items()
    state, short = after(recognizer, speaker, {"stage": "truncate", "length": 4}), FrontEnd(cepstra=3)
    (statics,) = normalise([static_features(spectrogram(samples, short), short, Adjustment())], short)
    features = speaker.features(state)[key]
    np.testing.assert_allclose(features, add_deltas(statics, short), atol=1e-3)
    mixtures, kept = speaker.mixtures(state), [n + block for block in (0, 13, 26) for n in (0, 1, 2, 12)]
    np.testing.assert_array_equal(mixtures.means, word_model.mixtures.means[:, kept])
    np.testing.assert_allclose(
        mixtures.log_likelihoods(features), reference_log_likelihoods(mixtures, features), rtol=1e-3
    )


def test_coefficients_by_name(word_model, recognizer):
    speaker = speaker_of(word_model, synthetic_speaker(1, age=30, utterances=1))
    state = after(recognizer, speaker, {"stage": "coefficients", "keep": ["DDC12", "C1", "DC0"]})
    assert state.shared_columns == (0, 25, 37)


@pytest.mark.parametrize(
    ("trained_on", "scale", "lengths"),
    [("adults", 1.3, {7}), ("adults", 1.0, {12, 13}), ("adults", 0.86, {11}), ("children", 0.84, {5, 6})],
)
def test_the_adaptive_length_follows_the_mismatch(word_model, recognizer, trained_on, scale, lengths):
    speaker = speaker_of(word_model, synthetic_speaker(60, age=30, utterances=6, scale=scale, accent=(1, 1, 1)))
    state = after(recognizer, speaker, {"stage": "truncate_adaptive", "trained_on": trained_on})
    assert len(state.shared_columns) // 3 in lengths
    assert set(state.adjustments.values()) == {Adjustment()}


def test_after_vtln_only_the_remaining_mismatch_counts(word_model, recognizer):
    speaker = speaker_of(word_model, synthetic_speaker(60, age=30, utterances=6, scale=1.3, accent=(1, 1, 1)))
    state = after(recognizer, speaker, {"stage": "vtln"}, {"stage": "truncate_adaptive"})
    assert len(state.shared_columns) // 3 >= 12 and state.typical_adjustment.warp < 0.8


def test_the_tables_follow_the_bandwidth_unless_they_are_given(word_model, recognizer, men):
    spoken = synthetic_speaker(60, age=30, utterances=6, scale=1.2, accent=(1, 1, 1))
    narrow = WholeWord(iterations=10, gaussians_per_state=1).train(
        band := FrontEnd(high_hz=4000), word_model.lexicon, training_set(men[:4], frontend=band)
    )
    lengths = [
        len(after(recognizer, speaker_of(model, spoken), {"stage": "truncate_adaptive", **given}).shared_columns) // 3
        for model, given in [(word_model, {}), (narrow, {}), (word_model, {"mismatched": {1.0: 3}})]
    ]
    assert lengths == [8, 6, 3]


def test_truncated_scores_are_scaled_up_against_the_lm(word_model, recognizer):
    utterances = synthetic_speaker(1, age=30, utterances=1)
    speaker, (key,) = speaker_of(word_model, utterances), utterances
    state = after(recognizer, speaker, {"stage": "truncate", "length": 4})
    scores = speaker.mixtures(state).log_likelihoods(speaker.features(state)[key])
    [best, *_], _ = Decoder(recognizer.graph, word_model.loops, recognizer.decoding).decode(scores)
    assert state.hypotheses[key][0].acoustic / best.acoustic == pytest.approx((39 / 12) ** 0.5, rel=0.03)


def test_first_filters_widens_just_so_many(word_model, recognizer):
    speaker = speaker_of(word_model, synthetic_speaker(1, age=30, utterances=1))
    adjustment = after(recognizer, speaker, {"stage": "first_filters", "count": 4, "width_hz": 400}).typical_adjustment
    plain, widened = (filterbank(word_model.frontend, each) for each in (Adjustment(), adjustment))
    assert np.flatnonzero(np.abs(plain - widened).max(axis=0) > 1e-4).tolist() == [0, 1, 2, 3]


def test_utterances_keep_their_own_lengths_until_a_transform_needs_one(word_model, recognizer):
    utterances = {}
    for scale, count in [(1.0, 3), (1.15, 8)]:
        spoken = synthetic_speaker(1, age=30, utterances=count, scale=scale, accent=(1, 1, 1))
        utterances |= {f"{scale}-{key}": take for key, take in spoken.items()}
    speaker, adaptive = speaker_of(word_model, utterances), {"stage": "truncate_adaptive"}
    state = after(recognizer, speaker, adaptive)
    assert len(set(state.columns.values())) > 1 and timed_words(recognizer, speaker, state).keys() == utterances.keys()
    adapted = after(recognizer, speaker, adaptive, {"stage": "cmllr"})
    size = len(state.shared_columns)
    assert (
        adapted.feature_transform.shape == (size, size + 1) and not adapted.feature_transform[0, size // 3 : -1].any()
    )
    assert [note.event for note in adapted.notes] == ["one truncation for all utterances"]
    assert errors_of(adapted, utterances).wer < 10
