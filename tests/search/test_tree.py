"""The search of large n-gram models, held against brute force and against the compiled graph."""

import itertools
import math
import subprocess
import sys

import numpy as np
import pytest

from helpers import all_paths
from smallvoice.graphs.compile import compile_graph
from smallvoice.graphs.graph import load_graph, save_graph
from smallvoice.graphs.tree_graph import tree_graph
from smallvoice.lm.grammar import ngram_grammar
from smallvoice.lm.kneser_ney import kneser_ney
from smallvoice.lm.ngram import NgramModel, parse_arpa, write_arpa
from smallvoice.lm.ngram_trie import ngram_trie, pack, unpack
from smallvoice.model.topology import PAUSE_PROBABILITY, Topology, context_free_topology
from smallvoice.search.decoder import Decoder, Decoding


@pytest.fixture
def as_trie(tmp_path):
    def convert(model):
        write_arpa(tmp_path / "lm", model)
        return ngram_trie(parse_arpa(tmp_path / "lm"))

    return convert


def sentence_cost(model, words):
    return math.log(model.perplexity([words])) * (len(words) + 1)


def ragged(model, rng):
    """Without a third of the n-grams that are no history, and with random weights, so that backing off often pays."""
    histories = {ngram[:-1] for ngram in model.probabilities}
    kept = [ngram for ngram in model.probabilities if len(ngram) == 1 or ngram in histories or rng.random() > 1 / 3]
    backoffs = {ngram: rng.uniform(-1, 0.2) for ngram in kept if len(ngram) < model.order}
    return NgramModel(model.order, {ngram: rng.uniform(-2, -0.6) for ngram in kept}, backoffs)


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_the_best_strings_match_brute_force(rng, lexicon, topology, as_trie, order):
    lexicon |= {"ABA": {("a", "b", "a"): 1.0}, "AAA": {("a", "a", "a"): 0.5}}
    frames, text = 4, [rng.choice(list(lexicon), rng.integers(1, 4)).tolist() for _ in range(20)]
    lm = ragged(kneser_ney(text, lexicon, order), rng)
    loops, scores = rng.uniform(0.2, 0.8, topology.pdfs), rng.normal(0, 2, (frames, topology.pdfs))
    expected = {}
    for length in range(frames + 1):
        for words in itertools.product(lexicon, repeat=length):
            if sum(min(map(len, lexicon[word])) for word in words) <= frames:
                paths = all_paths(words, lexicon, topology, loops, frames)
                if totals := [prior + scores[np.arange(frames), path].sum() for path, prior in paths]:
                    expected[words] = sentence_cost(lm, words) - max(totals) + 0.3 * length

    settings = Decoding(lm_weight=1, penalty=0.3, beam=1000, lattice_beam=1000, nbest=20)
    hypotheses, complete = Decoder(tree_graph(as_trie(lm), lexicon, topology), loops, settings).decode(scores)
    costs = [hypothesis.cost(1, 0.3) for hypothesis in hypotheses]
    assert complete and len({hypothesis.words for hypothesis in hypotheses}) == 20
    assert costs == pytest.approx(sorted(expected.values())[:20], abs=0.01)
    assert costs == pytest.approx([expected[hypothesis.words] for hypothesis in hypotheses], abs=0.01)


@pytest.fixture
def language(rng):
    """A lexicon of 80 words, tied triphones, and a text."""
    phones = list("abcde")
    lexicon = {
        f"W{n}": {tuple(rng.choice(phones, rng.integers(1, 7)).tolist()): 1.0 for _ in range(1 + n % 2)}
        for n in range(80)
    }
    plain = context_free_topology(dict.fromkeys(phones, 3), short_pause=True)
    units = len(plain.units)
    table = np.tile(plain.table, (1, units, units))
    table[-15:] = 4 + rng.integers(3, size=(15, units, units)) + 3 * np.arange(15)[:, None, None]
    return lexicon, Topology(plain.units, plain.offsets, table), rng.choice(list(lexicon), (300, 6)).tolist()


def test_a_wide_beam_matches_the_compiled_graph(tmp_path, rng, language, as_trie):
    """In an interpolated bigram, backing off never beats a listed n-gram, so the compiled graph is exact too."""
    lexicon, topology, text = language
    lm, loops = kneser_ney(text, lexicon, 2), rng.uniform(0.3, 0.9, topology.pdfs)
    save_graph(tmp_path / "graph.npz", tree_graph(as_trie(lm), lexicon, topology))
    graphs = load_graph(tmp_path / "graph.npz"), compile_graph(ngram_grammar(lm), lexicon, topology)
    settings = Decoding(lm_weight=10, penalty=0.2, beam=60, max_active=10**6, lattice_beam=3, nbest=10)
    for scores in rng.normal(0, 20, (2, 70, topology.pdfs)):
        found, expected = (Decoder(graph, loops, settings).decode(scores)[0] for graph in graphs)
        assert len(found[0].words) > 2 and found[0].words == expected[0].words
        assert found[0].acoustic == pytest.approx(expected[0].acoustic, abs=0.1)
        assert found[0].grammar == pytest.approx(expected[0].grammar, abs=0.02)
        assert [each.cost(10, 0.2) for each in found] == pytest.approx([e.cost(10, 0.2) for e in expected], abs=0.02)


def kaldilm_costs(folder, words, sentences):
    """By the acceptor that Kaldi's arpa2fst makes of folder/lm, backing off only where it has no arc."""
    symbols = ["<eps>", *words, "#0", "<s>", "</s>"]
    (folder / "words").write_text("".join(f"{word} {number}\n" for number, word in enumerate(symbols)))
    script = "import kaldilm; print(kaldilm.arpa2fst('lm', read_symbol_table='words', disambig_symbol='#0'))"
    printed = subprocess.run([sys.executable, "-c", script], cwd=folder, capture_output=True, text=True, check=True)
    rows, arcs = [line.split() for line in printed.stdout.strip().splitlines()], {}
    for state, *rest in rows:
        word, target, weight = (symbols[int(rest[1])], rest[0], rest[3:]) if len(rest) > 2 else ("</s>", None, rest)
        arcs[state, word] = target, sum(map(float, weight))
    for sentence in sentences:
        state, cost, left = rows[0][0], 0.0, [*sentence, "</s>"]
        while left:
            state, step = arcs[state, left.pop(0) if (state, left[0]) in arcs else "#0"]
            cost += step
        yield cost


def test_a_planted_sentence_costs_what_kaldilm_says(tmp_path, rng, as_trie):
    """Each word is a unit of its own, which lasts one frame."""
    words = [f"W{n}" for n in range(12)]
    topology = context_free_topology(dict.fromkeys(words, 1), short_pause=False)
    trie = as_trie(kneser_ney(rng.choice(words, (60, 6)).tolist(), words, 3))
    graph = tree_graph(trie, {word: {(word,): 1.0} for word in words}, topology)
    decoder = Decoder(graph, np.full(topology.pdfs, 1e-30), Decoding(lm_weight=1, beam=30))
    sentences = rng.choice(words, (10, 8)).tolist()
    for sentence, cost in zip(sentences, kaldilm_costs(tmp_path, words, sentences), strict=True):
        pdfs = np.array([topology.pdfs_of(topology.index[word]) for word in sentence])
        best = decoder.decode(np.where(pdfs == np.arange(topology.pdfs), 0.0, -100))[0][0]
        assert best.words == tuple(sentence)
        assert best.grammar == pytest.approx(cost - 9 * math.log1p(-PAUSE_PROBABILITY), abs=0.01)


def test_pruning_loses_paths_but_never_invents_them(rng, language, as_trie):
    lexicon, topology, text = language
    graph = tree_graph(as_trie(kneser_ney(text, lexicon, 3)), lexicon, topology)
    loops, scores = np.full(topology.pdfs, 0.6), rng.normal(0, 12, (50, topology.pdfs))

    def cost(**limits):
        found, complete = Decoder(graph, loops, Decoding(lm_weight=10, lattice_beam=0, **limits)).decode(scores)
        return found[0].cost(10, 0) if complete else math.inf

    wide = cost(beam=15, max_active=10**6)
    assert cost(max_active=10**6) == pytest.approx(wide, abs=0.01)
    assert cost(beam=2) > wide + 1 and cost(max_active=5) > wide + 1


def test_a_search_that_outgrows_its_work_space_finds_the_same(rng, language, as_trie, monkeypatch):
    lexicon, topology, text = language
    graph = tree_graph(as_trie(kneser_ney(text, lexicon, 3)), lexicon, topology)
    loops, scores = np.full(topology.pdfs, 0.6), rng.normal(0, 12, (50, topology.pdfs))
    expected = Decoder(graph, loops, Decoding()).decode(scores)
    monkeypatch.setattr("smallvoice.search.tree_beam._FIRST_CAPACITY", 2)
    assert Decoder(graph, loops, Decoding()).decode(scores) == expected


def test_a_packed_model_differs_only_by_rounding(rng, language, as_trie):
    lexicon, _, text = language
    trie = as_trie(ragged(kneser_ney(text, [*lexicon, *(f"É{n}" for n in range(300))], 3), rng))
    again = unpack(pack(trie))
    assert (again.vocabulary, again.sizes) == (trie.vocabulary, trie.sizes)
    assert np.array_equal(again.parents, trie.parents) and np.array_equal(again.labels, trie.labels)
    assert again.probabilities == pytest.approx(trie.probabilities, abs=0.0101)
    assert again.backoffs == pytest.approx(trie.backoffs, abs=0.0101)


def test_a_new_word_is_as_likely_as_the_rarest(language, as_trie):
    lm = kneser_ney(language[2], [], 4)
    rarest = min(value for ngram, value in lm.probabilities.items() if len(ngram) == 1 and ngram != ("<s>",))
    expected = as_trie(NgramModel(4, lm.probabilities | {("X",): rarest, ("Y",): rarest}, lm.backoffs))
    for name, value in vars(as_trie(lm).with_words(["X", "Y"])).items():
        assert np.array_equal(value, getattr(expected, name)), name


def test_ngrams_without_a_history_are_reported(as_trie, caplog):
    lm = kneser_ney([["a", "b"]], [], 3)
    trie = as_trie(NgramModel(3, lm.probabilities | {("b", "a", "b"): -1, ("z", "a"): -1}, lm.backoffs))
    assert np.array_equal(trie.labels, as_trie(lm).labels) and "z a, b a b" in caplog.text
