import itertools
import math

import numpy as np
import pytest

from smallvoice.graphs.compile import compile_graph
from smallvoice.graphs.graph import JUNCTION
from smallvoice.graphs.tree_graph import tree_graph
from smallvoice.lm.grammar import ngram_grammar
from smallvoice.lm.kneser_ney import kneser_ney, word_loop
from smallvoice.lm.ngram import parse_arpa, write_arpa
from smallvoice.lm.ngram_trie import ngram_trie
from smallvoice.model.topology import context_free_topology
from smallvoice.search.decoder import Decoder, Decoding
from smallvoice.search.look_ahead import GRAMMAR_COST, Successions, look_ahead, successions


@pytest.fixture(params=["compiled", "tree"])
def graph_of(request, tmp_path):
    def build(lm, lexicon, topology):
        if request.param == "compiled":
            return compile_graph(ngram_grammar(lm), lexicon, topology)
        write_arpa(tmp_path / "lm", lm)
        return tree_graph(ngram_trie(parse_arpa(tmp_path / "lm")), lexicon, topology)

    return build


def test_the_successions_are_those_of_a_walk_through_the_graph(lexicon, topology, graph_of):
    graph = graph_of(kneser_ney([["A", "B"], ["BEE", "A", "A"], ["AB"]], lexicon, 2), lexicon, topology)

    def next_pdfs(node):
        for arc in graph.arcs[graph.nodes["first"][node] : graph.nodes["first"][node + 1]]:
            yield from next_pdfs(arc["target"]) if arc["pdf"] == JUNCTION else [arc["pdf"]]

    states = [(node, pdf) for node, pdf in enumerate(graph.nodes["pdf"][:-1]) if pdf != JUNCTION]
    expected = {(pdf, after) for node, pdf in states for after in next_pdfs(node)}
    assert sorted(zip(*successions(graph), strict=True)) == sorted(expected) != []


def test_the_look_ahead_matches_brute_force(rng):
    frames, pairs = 5, [(0, 1), (1, 2), (1, 3), (2, 0), (3, 3)]
    costs, transitions = rng.uniform(0, 3, (frames, 4)).astype("f4"), rng.uniform(0, 2, (2, 4)).astype("f4")

    def step(frame, before, after):
        staying = transitions[0, after] if before == after else math.inf
        entering = transitions[1, after] + GRAMMAR_COST if (before, after) in pairs else math.inf
        return costs[frame, after] + min(staying, entering)

    def least(frame, pdf):
        paths = itertools.product(range(4), repeat=frames - 1 - frame)
        return min(sum(map(step, range(frame + 1, frames), (pdf, *path), path)) for path in paths)

    expected = np.array([[least(frame, pdf) for pdf in range(4)] for frame in range(frames)])
    expected -= expected.min(axis=1, keepdims=True)
    found = look_ahead(costs, transitions, Successions(*np.array(pairs, np.uint32).T.copy()), np.float32(1))
    assert expected.max() > 1 and found == pytest.approx(np.minimum(expected, 1), abs=1e-4)


def test_a_narrow_search_does_not_follow_a_word_that_only_begins_well(graph_of):
    lexicon = {"AB": {("a", "b"): 1.0}, "CD": {("c", "d"): 1.0}}
    topology = context_free_topology(dict.fromkeys("abcd", 1), short_pause=False)
    a, _, c, d = (topology.pdfs_of(topology.index[phone])[0] for phone in "abcd")
    scores = np.full((8, topology.pdfs), -20.0)
    scores[:4, a], scores[:4, c], scores[4:, d] = 0, -1, 0
    graph = graph_of(word_loop(list(lexicon)), lexicon, topology)
    decoder = Decoder(graph, np.full(topology.pdfs, 0.5), Decoding(lm_weight=1, max_active=1))
    assert decoder.decode(scores)[0][0].words == ("CD",)
