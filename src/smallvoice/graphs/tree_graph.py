"""Build the graph of a large n-gram model. Nothing is composed, so that takes about as long as reading it."""

import math

import numpy as np

from smallvoice.graphs.graph import GROUP, HISTORY, NO_HISTORY, SUCCESSOR, TreeGraph
from smallvoice.graphs.prefix_tree import prefix_tree, ranges
from smallvoice.graphs.pronunciations import pronunciations_of
from smallvoice.lexicon.language import ENGLISH, Language
from smallvoice.lexicon.lexicon import Lexicon
from smallvoice.lm.ngram import BEGIN, END
from smallvoice.lm.ngram_trie import NgramTrie
from smallvoice.model.topology import Topology

_COST = -math.log(10)  # of a log10 probability of 1


def tree_graph(model: NgramTrie, lexicon: Lexicon, topology: Topology, language: Language = ENGLISH) -> TreeGraph:
    words = model.words
    tree = prefix_tree(pronunciations_of(words, lexicon, topology, language), topology)
    labels = {word: label for label, word in enumerate(model.vocabulary, 1)}
    spoken = np.append(np.array([labels[word] for word in words])[tree.labels - 1], labels[END])
    histories, successors = _successors(model, spoken)

    spans = np.array([span for group in tree.groups for span in group], np.int32)
    groups = np.zeros(len(tree.groups) + 1, GROUP)
    groups["first"][1:] = np.cumsum([len(group) for group in tree.groups])
    # The empty history comes first, and has every pronunciation. Of reduceat's results, every other lies between spans.
    unigrams = np.append(successors["cost"][: len(spoken)], np.inf)
    least = np.minimum.reduceat(unigrams, spans.ravel())[::2]
    groups["unigram"][:-1] = np.minimum.reduceat(least, groups["first"][:-1])
    first_history = labels[BEGIN] if len(model.sizes) > 2 else NO_HISTORY
    return TreeGraph(
        words, tree.start, first_history, len(spoken) - 1,
        tree.nodes, tree.arcs, tree.finals, groups, spans, histories, successors,
    )  # fmt: skip


def _successors(model: NgramTrie, spoken: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the histories, which are all entries below the highest order, and each n-gram once per pronunciation.

    `spoken` is the model's label for each pronunciation.
    """
    variants = np.bincount(spoken, minlength=len(model.vocabulary) + 1)
    counts = variants[model.labels]
    entries = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
    pronunciations = np.argsort(spoken)[ranges((np.cumsum(variants) - variants)[model.labels], counts)]
    order = np.argsort(model.parents[entries].astype(np.int64) << 32 | pronunciations)
    entries, suffixes, count = entries[order], model.suffixes(), sum(model.sizes[:-1])

    successors = np.zeros(len(entries), SUCCESSOR)
    successors["pronunciation"], successors["cost"] = pronunciations[order], _COST * model.probabilities[entries]
    successors["history"] = np.where(entries < count, entries, suffixes[entries])
    histories = np.zeros(count + 1, HISTORY)
    histories["first"] = np.searchsorted(model.parents[entries], np.arange(count + 1))
    histories["shorter"][:-1], histories["backoff"][:-1] = suffixes[:count], _COST * model.backoffs[:count]
    return histories, successors
