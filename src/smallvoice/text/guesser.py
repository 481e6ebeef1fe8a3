"""Guess the phones of a word that no dictionary has, with a joint-sequence model (Bisani and Ney 2008).

A graphone is a letter with the phones that it stands for, which may be none. The model is an n-gram of graphones.
It reads a word from its last letter to its first, since an English ending says much about the vowels before it.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from smallvoice.text.graphones import Graphone

BEGIN, END = 0, 1  # the numbers of the graphones that stand for a word's edges
COST_STEP = 0.08  # costs, which are -ln P, are stored as multiples of it
_BITS = 24  # of a graphone's number, in a node's key
_BEAM, _MOST_PATHS = 10.0, 30
_LEAST_SHARE = 0.2  # of the best guess's probability, for another to be offered
_MOST_GUESSES = 3


@dataclass(frozen=True, eq=False)
class Guesser:
    """The n-grams are the nodes of a tree, in order of length and then of their graphones. Node 0 is the empty one."""

    graphones: tuple[Graphone, ...]
    last: np.ndarray  # (nodes,): the n-gram's last graphone
    children: np.ndarray  # (nodes,): how many n-grams continue it
    costs: np.ndarray  # (nodes,): -ln P of the last graphone after the others
    backoffs: np.ndarray  # (nodes,): the cost of forgetting its first graphone

    def guess(self, word: str) -> dict[tuple[str, ...], float]:
        """Return a word's likeliest pronunciations, best first, with their probabilities as shares of the best's.

        There are none if the word has a sign that is not among its `letters`.
        """
        if not word or not self._by_letter.keys() >= set(word):
            return {}
        nodes, costs = self._advance(np.array([0]), np.array([BEGIN]))[0], np.zeros(1)
        paths = np.zeros((1, 0), int)
        for letter in reversed(word):
            options = self._by_letter[letter]
            parents, graphones = np.repeat(np.arange(len(nodes)), len(options)), np.tile(options, len(nodes))
            nodes, added = self._advance(nodes[parents], graphones)
            costs = costs[parents] + added
            kept = np.argsort(costs, kind="stable")[:_MOST_PATHS]
            kept = kept[costs[kept] < costs[kept[0]] + _BEAM]
            nodes, costs, paths = nodes[kept], costs[kept], np.column_stack([graphones[kept], paths[parents[kept]]])
        costs = costs + self._advance(nodes, np.full(len(nodes), END))[1]

        found: dict[tuple[str, ...], float] = defaultdict(float)
        for path, probability in zip(paths.tolist(), np.exp(costs.min() - costs).tolist(), strict=True):
            found[tuple(phone for graphone in path for phone in self.graphones[graphone][1])] += probability
        ranked = sorted(filter(None, found), key=lambda phones: -found[phones])[:_MOST_GUESSES]
        shares = {phones: round(found[phones] / found[ranked[0]], 2) for phones in ranked}
        return {phones: share for phones, share in shares.items() if share >= _LEAST_SHARE}

    @property
    def letters(self) -> Collection[str]:
        return self._by_letter.keys()

    def _advance(self, nodes: np.ndarray, graphones: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the longest n-grams that end with each graphone after its node, and the costs of getting there."""
        nodes, costs, waiting = nodes.copy(), np.zeros(len(nodes)), np.arange(len(nodes))
        while len(waiting):
            keys = nodes[waiting] << _BITS | graphones[waiting]
            places = np.searchsorted(self._keys, keys).clip(max=len(self._keys) - 1)
            is_there = self._keys[places] == keys
            costs[waiting] += np.where(is_there, self.costs[places], self.backoffs[nodes[waiting]])
            nodes[waiting] = np.where(is_there, places, self._shorter[nodes[waiting]])
            waiting = waiting[~is_there]
        return nodes, COST_STEP * costs

    @cached_property
    def _by_letter(self) -> dict[str, np.ndarray]:
        letters = np.array([letter for letter, _ in self.graphones])
        return {str(letter): np.flatnonzero(letters == letter) for letter in set(letters) if letter}

    @cached_property
    def _keys(self) -> np.ndarray:
        """Return each node's parent and last graphone as one number. These ascend."""
        parents = np.repeat(np.arange(len(self.last)), self.children)
        return np.concatenate([[-1], parents << _BITS | self.last[1:]])

    @cached_property
    def _shorter(self) -> np.ndarray:
        """Return, for each node, the node of the same n-gram without its first graphone."""
        shorter, parents = np.zeros(len(self.last), int), self._keys >> _BITS
        first = 1 + int(self.children[0])
        while first < len(shorter):
            level = slice(first, int(np.searchsorted(parents, first)))
            shorter[level] = np.searchsorted(self._keys, shorter[parents[level]] << _BITS | self.last[level])
            first = level.stop
        return shorter
