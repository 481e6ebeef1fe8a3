"""Decode the log likelihoods of pdfs into lists of word strings."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from pydantic import Field

from smallvoice.base.settings import Settings
from smallvoice.graphs.graph import Graph, TreeGraph
from smallvoice.search.beam import LINK, GraphSearch, Limits
from smallvoice.search.look_ahead import look_ahead, successions
from smallvoice.search.mbr import distances, minimum_risk
from smallvoice.search.nbest import best_strings
from smallvoice.search.tree_beam import TreeSearch


class Decoding(Settings):
    """These settings steer a search. A path costs `acoustic / lm_weight + grammar + penalty · words`.

    The beams are in the units of that cost.
    """

    EARLIER_NAMES: ClassVar = {"risk_scale": "mbr_scale"}

    lm_weight: float = Field(15.0, ge=1, le=100)
    penalty: float = Field(0.0, ge=-20, le=50)
    beam: float = Field(11.0, gt=0)
    max_active: int = Field(2000, ge=1)
    lattice_beam: float = Field(5.0, ge=0)
    nbest: int = Field(50, ge=1, le=10000)
    mbr_scale: float = Field(0.0, ge=0)  # above 0, minimum Bayes risk (MBR) decoding chooses the first string


@dataclass(frozen=True)
class Hypothesis:
    """A hypothesis is a string of words with its two costs and its posterior."""

    words: tuple[str, ...]
    acoustic: float  # minus the log likelihood, with transitions
    grammar: float  # minus the log probability, with pronunciations and pauses
    posterior: float = 1.0  # among the strings that were kept

    def cost(self, lm_weight: float, penalty: float) -> float:
        return self.acoustic / lm_weight + self.grammar + penalty * len(self.words)


class Decoder:
    """A decoder searches one graph. It holds the search's work space, so it serves only one thread at a time."""

    def __init__(self, graph: Graph | TreeGraph, loops: np.ndarray, settings: Decoding) -> None:
        self._words, self._successions, self.settings = graph.words, successions(graph), settings
        self._search = TreeSearch(graph) if isinstance(graph, TreeGraph) else GraphSearch(graph)
        # (2, pdfs): the costs of the self-loop, and of leaving the state.
        self._transitions = (-np.log([loops, 1 - loops]) / settings.lm_weight).astype(np.float32)
        self._links = np.empty(1 << 20, LINK)

    def decode(self, log_likelihoods: np.ndarray) -> tuple[list[Hypothesis], bool]:
        """Return the N-best list for (frames, pdfs) scores, best first, and whether it reaches the grammar's end."""
        settings = self.settings
        costs = np.multiply(log_likelihoods, -1 / settings.lm_weight, dtype=np.float32)
        limits = Limits(
            np.float32(settings.penalty),
            np.float32(settings.beam),
            settings.max_active,
            np.float32(settings.lattice_beam),
        )
        future = look_ahead(costs, self._transitions, self._successions, limits.beam)
        costs += future
        while True:
            outcome = self._search.run(costs, future, self._transitions, limits, self._links)
            last, cost, grammar, complete, used = outcome
            if used + 2 <= len(self._links):
                break
            self._links = np.empty(4 * len(self._links), LINK)
        hypotheses = []
        strings = best_strings(self._links, last, settings.lattice_beam, settings.nbest)
        for labels, extra, extra_grammar in strings:
            scaled = cost + extra - grammar - extra_grammar - settings.penalty * len(labels)
            words = tuple(self._words[label - 1] for label in labels)
            hypotheses.append(Hypothesis(words, scaled * settings.lm_weight, grammar + extra_grammar))
        return _ranked(hypotheses, settings) if hypotheses else [], complete


def _ranked(hypotheses: list[Hypothesis], settings: Decoding) -> list[Hypothesis]:
    """Give the hypotheses their posteriors, P ∝ exp(-cost). Under MBR decoding, move its choice to the front."""
    costs = [each.cost(settings.lm_weight, settings.penalty) for each in hypotheses]
    shares = np.exp(min(costs) - np.array(costs))
    ranked = [replace(each, posterior=float(p)) for each, p in zip(hypotheses, shares / shares.sum(), strict=True)]
    if settings.mbr_scale:
        errors = distances([each.words for each in ranked])
        chosen = minimum_risk(errors, costs, settings.mbr_scale)
        ranked.insert(0, ranked.pop(chosen))
    return ranked
