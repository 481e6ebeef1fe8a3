"""Search and alignment work with any scorer of states."""

import numpy as np

from smallvoice.graphs.compile import compile_graph
from smallvoice.graphs.transcript_graph import transcript_graph
from smallvoice.lm.grammar import ngram_grammar
from smallvoice.lm.kneser_ney import word_loop
from smallvoice.model.scorer import Scorer
from smallvoice.search.align import align
from smallvoice.search.decoder import Decoder, Decoding


class Classifier(Scorer):
    """Posteriors of the pdfs, as a network's outputs would be."""

    def __init__(self, posteriors):
        self.posteriors = posteriors

    def __len__(self):
        return len(self.posteriors)

    def score(self, frames, pdfs):
        return np.log(self.posteriors[frames][:, slice(None) if pdfs is None else pdfs]).astype(np.float32)


def test_a_scorer_without_gaussians_finds_a_planted_path(lexicon, topology):
    a, b = topology.index["a"], topology.index["b"]
    planted = np.repeat(topology.pdfs_of(a, 0, b) + topology.pdfs_of(b, a, 0), 4)
    features, loops = np.eye(topology.pdfs)[planted] + 1e-20, np.full(topology.pdfs, 0.5)
    path = align(transcript_graph(["AB"], lexicon, topology), Classifier(features), loops, best_path=True)
    assert path.posteriors.owners.tolist() == planted.tolist()
    graph = compile_graph(ngram_grammar(word_loop(lexicon)), lexicon, topology)
    hypotheses, _ = Decoder(graph, loops, Decoding()).decode(Classifier(features).log_likelihoods())
    assert hypotheses[0].words == ("AB",)
