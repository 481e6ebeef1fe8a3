from itertools import combinations

import numpy as np
import pytest
from scipy.special import logsumexp, softmax

from helpers import all_paths, random_mixtures, reference_log_likelihoods
from smallvoice.graphs.transcript_graph import transcript_graph
from smallvoice.model.gmm import GaussianScorer
from smallvoice.search import segments
from smallvoice.search.align import align

FRAMES = 11


@pytest.fixture
def case(rng, topology):
    mixtures = random_mixtures(rng, [2] * topology.pdfs, 2, spread=0.7)
    return mixtures, rng.uniform(0.2, 0.8, topology.pdfs), rng.normal(size=(FRAMES, 2)).astype(np.float32)


def scored(case):
    mixtures, loops, features = case
    return GaussianScorer(mixtures, features), loops


@pytest.mark.parametrize("words", [(), ("A",), ("A", "B"), ("AB", "A", "A")])
def test_forward_backward_and_viterbi_match_brute_force(lexicon, topology, case, words):
    mixtures, loops, features = case
    scores = reference_log_likelihoods(mixtures, features)
    paths, priors = zip(*all_paths(words, lexicon, topology, loops, FRAMES), strict=True)
    totals = np.array(priors) + scores[np.arange(FRAMES), np.array(paths)].sum(axis=1)
    expected = np.zeros_like(scores)
    for path, total in zip(paths, totals, strict=True):
        expected[np.arange(FRAMES), path] += np.exp(total - logsumexp(totals))

    graph = transcript_graph(words, lexicon, topology)
    soft, found = align(graph, *scored(case)), np.zeros_like(scores)
    np.add.at(found, soft.posteriors[:2], soft.posteriors.weights)
    assert soft.log_likelihood == pytest.approx(logsumexp(totals), abs=1e-4)
    np.testing.assert_allclose(found, expected, atol=1e-3)

    hard = align(graph, *scored(case), best_path=True)
    assert hard.log_likelihood == pytest.approx(totals.max(), abs=1e-4)
    assert hard.posteriors.owners.tolist() == paths[totals.argmax()].tolist()
    assert hard.stays.tolist() == [0, *(np.diff(hard.nodes) == 0)]


@pytest.mark.parametrize("beam", [3.0, 250.0])
def test_scoring_on_demand_changes_nothing(lexicon, topology, case, rng, beam):
    mixtures, loops, _ = case
    graph, features = transcript_graph(["AB", "B", "A"] * 3, lexicon, topology), rng.normal(size=(150, 2))
    offsets = rng.normal(size=(150, topology.pdfs)).astype(np.float32)
    lazy = align(
        graph, GaussianScorer(mixtures, features), loops, beam=beam, scale=0.5, bias=lambda pdfs: offsets[:, pdfs]
    )
    whole = align(graph, reference_log_likelihoods(mixtures, features) + offsets, loops, beam=beam, scale=0.5)
    assert lazy.log_likelihood == pytest.approx(whole.log_likelihood, abs=1e-3)
    np.testing.assert_allclose(*(np.bincount(a.nodes, a.posteriors.weights) for a in (lazy, whole)), atol=1e-2)


def test_too_many_words_fail_but_a_narrow_beam_does_not(lexicon, topology, case):
    assert align(transcript_graph(["B"] * 6, lexicon, topology), *scored(case)) is None
    assert align(transcript_graph(["B"] * 5, lexicon, topology), *scored(case), beam=1e-3) is not None


def test_an_unknown_word_is_garbage(lexicon, topology, case):
    alignment = align(transcript_graph(["A", "WHAT"], lexicon, topology), *scored(case), best_path=True)
    assert (alignment.posteriors.owners == topology.garbage_pdf).sum() >= 3


@pytest.mark.parametrize("at_once", [1000, 2])
def test_fine_boundaries_are_the_posterior_means_by_brute_force(lexicon, topology, case, at_once, monkeypatch):
    monkeypatch.setattr(segments, "_STATES_AT_ONCE", at_once)
    mixtures, loops, features = case
    graph = transcript_graph(("A", "B"), lexicon, topology)
    path = align(graph, *scored(case), best_path=True)
    starts = [*np.flatnonzero(path.stays == 0), FRAMES]
    pdfs, scores = path.posteriors.owners[starts[:-1]], 0.3 * reference_log_likelihoods(mixtures, features)
    ways = [(0, *cuts, FRAMES) for cuts in combinations(range(1, FRAMES), len(pdfs) - 1)]
    ways = np.array([way for way in ways if list(way[::at_once]) == starts[::at_once]])
    totals = [scores[range(FRAMES), pdfs.repeat(n)].sum() + (n - 1) @ np.log(loops[pdfs]) for n in np.diff(ways)]
    means = dict(zip(starts, softmax(totals) @ ways, strict=True))
    expected = [(means[each.start], means[each.end]) for each in segments.unit_segments(graph, path, topology)]
    found = segments.fine_segments(graph, path, topology, mixtures.log_likelihoods(features), loops, 0.3)
    np.testing.assert_allclose([(each.start, each.end) for each in found], expected, atol=1e-3)
