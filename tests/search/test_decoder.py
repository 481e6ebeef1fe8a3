import itertools
import math

import kaldi_decoder
import kaldifst
import numpy as np
import pytest

from helpers import all_paths, as_kaldi_fst
from smallvoice.base.errors import InputError
from smallvoice.graphs.compile import compile_graph
from smallvoice.graphs.graph import load_graph, save_graph, searched_words
from smallvoice.graphs.language import decoding_graph
from smallvoice.lm.grammar import ngram_grammar
from smallvoice.lm.kneser_ney import kneser_ney, word_loop
from smallvoice.lm.ngram_trie import trie_of
from smallvoice.model.topology import context_free_topology
from smallvoice.search.decoder import Decoder, Decoding


def test_the_best_strings_match_brute_force(rng, lexicon, topology):
    """With an LM weight of 1, each string costs what its best path does under the LM's own probabilities."""
    frames, lm = 4, kneser_ney([["A", "B"], ["BEE", "A", "A"], ["AB"]], lexicon, 1)
    loops, scores = rng.uniform(0.2, 0.8, topology.pdfs), rng.normal(0, 2, (frames, topology.pdfs))
    expected = {}
    for length in range(frames + 1):
        for words in itertools.product(lexicon, repeat=length):
            paths = all_paths(words, lexicon, topology, loops, frames)
            if totals := [prior + scores[np.arange(frames), path].sum() for path, prior in paths]:
                expected[words] = math.log(lm.perplexity([words])) * (length + 1) - max(totals) + 0.3 * length

    graph = compile_graph(ngram_grammar(lm), lexicon, topology)
    settings = Decoding(lm_weight=1, penalty=0.3, beam=1000, lattice_beam=1000, nbest=20)
    hypotheses, complete = Decoder(graph, loops, settings).decode(scores)
    costs = [hypothesis.cost(1, 0.3) for hypothesis in hypotheses]
    assert complete and len({hypothesis.words for hypothesis in hypotheses}) == 20
    assert costs == pytest.approx(sorted(expected.values())[:20], abs=0.01)
    assert costs == pytest.approx([expected[hypothesis.words] for hypothesis in hypotheses], abs=0.01)


@pytest.fixture(scope="module")
def bigram_graph():
    rng, phones = np.random.default_rng(3), list("abcdefgh")
    lexicon = {f"W{n}": {tuple(rng.choice(phones, rng.integers(1, 5)).tolist()): 1.0} for n in range(80)}
    text = [rng.choice(list(lexicon), 6).tolist() for _ in range(100)]
    topology = context_free_topology(dict.fromkeys(phones, 3), short_pause=False)
    return compile_graph(ngram_grammar(kneser_ney(text, lexicon, 2)), lexicon, topology), topology.pdfs


@pytest.mark.parametrize("seed", range(5))
def test_a_wide_beam_matches_kaldi_decoder(tmp_path, bigram_graph, seed):
    (graph, pdfs), rng = bigram_graph, np.random.default_rng(seed)
    save_graph(tmp_path / "graph.npz", graph)
    loops, scores = rng.uniform(0.3, 0.9, pdfs), rng.normal(0, 12, (150, pdfs)).astype(np.float32)
    settings = Decoding(lm_weight=10, penalty=0.2, beam=60, max_active=10**6)
    best = Decoder(load_graph(tmp_path / "graph.npz"), loops, settings).decode(scores)[0][0]

    fst = as_kaldi_fst(graph, loops, settings)
    peer = kaldi_decoder.FasterDecoder(fst, kaldi_decoder.FasterDecoderOptions(beam=60))
    peer.decode(kaldi_decoder.DecodableCtc(scores / 10))
    _, _, labels, weight = kaldifst.get_linear_symbol_sequence(peer.get_best_path()[1])
    assert len(labels) > 3 and best.words == tuple(graph.words[label - 1] for label in labels)
    assert best.cost(10, 0.2) == pytest.approx(weight.value1 + weight.value2, abs=0.01)


def test_pruning_loses_paths_but_never_invents_them(bigram_graph, rng):
    graph, pdfs = bigram_graph
    loops, scores = np.full(pdfs, 0.6), rng.normal(0, 12, (200, pdfs))

    def cost(**limits):
        found, complete = Decoder(graph, loops, Decoding(lm_weight=10, **limits)).decode(scores)
        return found[0].cost(10, 0) if complete else math.inf

    wide = cost(beam=60, max_active=10**6)
    assert cost(beam=2) > wide + 1 and cost(max_active=5) > wide + 1


@pytest.mark.parametrize("as_tree", [False, True])
def test_a_word_that_the_lexicon_lacks_is_reported_and_swallows_nothing(lexicon, topology, caplog, as_tree):
    model = word_loop(["a", "zebra", "<unk>"])
    graph = decoding_graph(trie_of(model) if as_tree else ngram_grammar(model), lexicon, topology)
    scores = np.where(np.arange(topology.pdfs) == topology.garbage_pdf, 0, np.full((15, 1), -100))
    assert set(Decoder(graph, np.full(topology.pdfs, 0.5), Decoding()).decode(scores)[0][0].words) <= {"a"}
    assert searched_words(graph) == {"a"}
    assert "add their pronunciations: zebra" in caplog.text
    with pytest.raises(InputError, match="none of the language model's words"):
        compile_graph(ngram_grammar(word_loop(["zebra"])), lexicon, topology)
