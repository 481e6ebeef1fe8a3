"""Align word strings as the search would have, to give an N-best list its frames."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from smallvoice.base.errors import InputError
from smallvoice.export.kaldi.lattice import AlignedPath, Piece
from smallvoice.export.kaldi.transitions import Transitions
from smallvoice.graphs.transcript_graph import TranscriptGraph
from smallvoice.search.align import align
from smallvoice.search.decoder import Decoding, Hypothesis

TIE = 0.002  # a cost by which the first string is kept ahead, since Kaldi adds in single precision
_LEAST_BEAM = 1000.0  # nats. The alignment must not prune a path that the search kept, with its look-ahead.


def ranking_weights(lists: Iterable[Sequence[Hypothesis]], given: Decoding) -> Decoding:
    """Return the settings with the LM weight and the penalty by which these N-best lists were ranked.

    A stage may have replaced those given. The posteriors tell, as each list has

        ln P(first) - ln P(other) = Δacoustic / lm_weight + Δgrammar + penalty · Δwords
    """
    pairs = [(own[0], other) for own in lists for other in own[1:] if other.posterior > 0]
    if not pairs:
        return given
    terms = np.array([(b.acoustic - a.acoustic, len(b.words) - len(a.words)) for a, b in pairs])
    sums = np.array([np.log(a.posterior / b.posterior) - b.grammar + a.grammar for a, b in pairs])
    weights = np.array([1 / given.lm_weight, given.penalty])
    if np.allclose(terms @ weights, sums, atol=1e-6):
        return given
    weights += np.linalg.lstsq(terms, sums - terms @ weights, rcond=1e-9)[0]
    if not np.allclose(terms @ weights, sums, atol=1e-4):
        raise InputError("the N-best lists were not all ranked by one LM weight and penalty; decode the set again")
    lm_weight, penalty = (round(float(each), 6) for each in (1 / weights[0], weights[1]))
    return given.model_copy(update={"lm_weight": lm_weight, "penalty": penalty})


@dataclass(frozen=True, eq=False)
class Aligner:
    """This aligns word strings to one utterance."""

    graph_of: Callable[[tuple[str, ...]], TranscriptGraph]
    log_likelihoods: np.ndarray  # (frames, pdfs)
    loops: np.ndarray
    transitions: Transitions
    decoding: Decoding

    def pieces(self, words: tuple[str, ...]) -> list[Piece] | None:
        """Return the words and pauses of the best path, or None if the frames are too few for the words.

        Pauses and pronunciations weigh as much against the sound as they do in the search.
        """
        graph, weight = self.graph_of(words), self.decoding.lm_weight
        weighted = graph._replace(weights=weight * graph.weights, finals=weight * graph.finals)
        beam = max(_LEAST_BEAM, 2 * weight * self.decoding.beam)
        if not (path := align(weighted, self.log_likelihoods, self.loops, best_path=True, beam=beam)):
            return None
        pdfs, positions = graph.pdfs[path.nodes], graph.labels[path.nodes, 3]
        ids, stay = self.transitions.ids(graph, path.nodes), self.loops[pdfs]
        costs = -self.log_likelihoods[np.arange(len(pdfs)), pdfs] - np.log(np.where(ids % 2, stay, 1 - stay))
        edges = [*np.flatnonzero(np.diff(positions, prepend=-2)).tolist(), len(pdfs)]
        return [
            Piece(words[positions[a]] if positions[a] >= 0 else None, tuple(ids[a:b].tolist()), float(costs[a:b].sum()))
            for a, b in pairwise(edges)
        ]

    def paths(self, hypotheses: Sequence[Hypothesis]) -> list[AlignedPath]:
        """Return the strings that can be aligned, at the search's own costs. If the first cannot, return none.

        The graph's cost takes in the insertion penalty.
        """
        weights, paths = (self.decoding.lm_weight, self.decoding.penalty), list[AlignedPath]()
        for rank, each in enumerate(hypotheses):
            if pieces := self.pieces(each.words):
                behind = each.cost(*weights) - hypotheses[0].cost(*weights)
                untied = TIE - behind if rank and abs(behind) < TIE else 0.0
                graph = each.grammar + self.decoding.penalty * len(each.words) + untied
                paths.append(AlignedPath(pieces, graph, each.acoustic))
            elif not rank:
                break
        return paths
