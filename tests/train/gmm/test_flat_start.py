import numpy as np
import pytest

from helpers import errors_of, random_mixtures, speaker_of, synthetic_speaker, training_set
from smallvoice.base.errors import InputError
from smallvoice.frontend.settings import FrontEnd
from smallvoice.graphs.transcript_graph import transcript_graph
from smallvoice.model.statistics import Statistics
from smallvoice.model.topology import SHORT_PAUSE, SILENCE
from smallvoice.search.align import align
from smallvoice.train.gmm.baum_welch import expect, maximise
from smallvoice.train.gmm.flat_start import Monophone, WholeWord
from smallvoice.train.gmm.update import allocate_gaussians, split_mixtures, update_mixtures


@pytest.mark.parametrize("iterations", [1, 6], ids=["near the flat start", "with mixtures"])
def test_em_never_lowers_the_likelihood(men, digit_lexicon, iterations):
    trainer, data = (
        Monophone(iterations=iterations, gaussians=200, variance_smoothing=0),
        training_set(men[:3]),
    )
    model, history = trainer.train(FrontEnd(), digit_lexicon, data), []
    for _ in range(8):
        expectations = expect(model, data, realign=True)
        history.append(expectations["log_likelihood"])
        model = maximise(model, expectations, trainer)
    assert (np.diff(history) > 0).all()


def test_whole_words_have_the_thesis_topology(men, digit_lexicon):
    model = WholeWord(iterations=5).train(FrontEnd(), digit_lexicon, training_set(men[:2]))
    topology, sizes = model.topology, model.mixtures.sizes
    silence = topology.pdfs_of(topology.index[SILENCE])
    assert sizes[topology.pdfs_of(topology.index["SEVEN"])].tolist() == [5] * 16
    assert sizes[silence].tolist() == [6] * 3
    assert topology.pdfs_of(topology.index[SHORT_PAUSE]) == [silence[1]]


def test_an_unseen_adult_is_recognised(word_model, recognizer):
    utterances = synthetic_speaker(99, age=30, utterances=15, scale=1.0)
    speaker = speaker_of(word_model, utterances)
    assert errors_of(recognizer.decode(speaker, speaker.initial_state()), utterances).wer < 4


def test_alignment_picks_the_pronunciation_that_was_said(men, digit_lexicon):
    lexicon = digit_lexicon | {"SIX": {("S", "IH", "K", "S"): 1.0, ("N", "AY", "N"): 1.0}}
    data = training_set(men[:5])
    model = Monophone(iterations=10, gaussians=150, phone_states={"K": 2}).train(FrontEnd(), lexicon, data)
    k = model.topology.pdfs_of(model.topology.index["K"])
    assert len(k) == 2
    for example in (example for examples in data.groups for example in examples):
        graph = transcript_graph(example.words, lexicon, model.topology)
        path = align(
            graph, model.mixtures.log_likelihoods(model.features(example.statics)), model.loops, best_path=True
        ).posteriors.owners
        assert (k[0] in path) == ("SIX" in example.words)


def test_utterances_too_short_for_their_words_are_reported(men, digit_lexicon, caplog):
    short = {"rushed": (("SEVEN",) * 30, np.random.default_rng(0).normal(0, 100, 4800))}
    Monophone(iterations=1).train(FrontEnd(), digit_lexicon, training_set([men[0] | short]))
    assert "too short for their words: rushed" in caplog.text
    with pytest.raises(InputError, match="nothing to train on"):
        Monophone(iterations=1).train(FrontEnd(), digit_lexicon, training_set([short]))


def test_variances_stay_above_the_floor_and_unseen_gaussians_stay_put(rng):
    mixtures = random_mixtures(rng, [2], 1)
    statistics = Statistics(np.array([10.0, 0.0]), np.array([[20.0], [0.0]]), np.array([[40.0], [0.0]]))
    updated = update_mixtures(mixtures, statistics, np.array([0.25]), 0.0)
    assert (updated.means[0, 0], updated.variances[0, 0]) == (2, 0.25)
    assert updated.means[1] == mixtures.means[1] and updated.weights[1] > 0


def test_splitting_keeps_each_mixtures_mean(rng):
    before = random_mixtures(rng, [1, 3, 2], 4)
    after = split_mixtures(before, np.array([4, 2, 3]), rng)
    assert after.sizes.tolist() == [4, 3, 3]
    np.testing.assert_allclose(
        *(np.add.reduceat(m.weights[:, None] * m.means, m.offsets[:-1]) for m in (before, after))
    )


def test_gaussians_follow_occupancy_as_far_as_data_allows():
    sizes = allocate_gaussians(np.array([0.0, 45.0, 1e4, 1e5]), 60)
    assert sizes.sum() == 60 and sizes[:2].tolist() == [1, 2] and sizes[2] < sizes[3]
