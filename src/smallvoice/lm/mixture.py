"""Make one back-off model from several sources: estimate a model of each, interpolate them linearly, and prune."""

import logging
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from smallvoice.base.errors import InputError
from smallvoice.lm.kneser_ney import kneser_ney_estimate
from smallvoice.lm.ngram import BEGIN, END, Ngram, NgramModel
from smallvoice.lm.pruning import Kept, backoff_model, entropy_rises, prune
from smallvoice.lm.table import ByOrder, Indices, Table, ngram_table

log = logging.getLogger(__name__)

Source = Sequence[Ngram] | Mapping[Ngram, float]  # sentences, or n-grams with their counts in a corpus

_BEGIN, _UNKNOWN = 0, 1  # the numbers of two words that the model never predicts
_BLOCKS, _HELD_OUT_EVERY = 100, 10
_EM_ROUNDS = 100
_UNLISTED = 2  # the occurrences that a list of counts leaves out for each n-gram in it, in units of its lowest count


@dataclass(frozen=True)
class _Tokens:
    """These are the tokens of one source that are predicted, as places in the text of all sources."""

    places: Indices
    counts: NDArray[np.float64] | None  # None for running text

    def probabilities(self, table: Table) -> ByOrder:
        """Return this source's probability for every n-gram of the table, whether or not the source holds it.

        A list of a corpus's commonest n-grams lacks the low counts from which discounts are estimated. So there, as in
        Witten and Bell (1991), a history leaves more to the shorter one the more distinct words follow it.
        """
        counts = table.counts(self.places, self.counts)
        if self.counts is None:
            return kneser_ney_estimate(table, counts, discounts=3).probabilities
        given_up = [(level > 0) * _UNLISTED * (level[level > 0].min() if level.any() else 0.0) for level in counts]
        return table.interpolate(counts, given_up).probabilities


def _encode(sources: Iterable[Source], words: Sequence[str]) -> tuple[Indices, Indices, list[_Tokens]]:
    """Return the number of each token's word, its position in its sentence, and each source's share of the tokens."""
    number = {word: index for index, word in enumerate(words)}
    numbers, positions, shares, offset = [], [], [], 0
    for source in sources:
        runs = list(source) if isinstance(source, Mapping) else [(BEGIN, *sentence, END) for sentence in source]
        lengths = np.array([len(run) for run in runs])
        ends = np.cumsum(lengths)
        numbers.append(np.fromiter((number.get(word, _UNKNOWN) for word in chain.from_iterable(runs)), np.int64))
        positions.append(np.arange(ends[-1]) - np.repeat(ends - lengths, lengths))
        if isinstance(source, Mapping):
            shares.append(_Tokens(offset + ends - 1, np.fromiter(source.values(), float)))
        else:
            shares.append(_Tokens(offset + np.flatnonzero(positions[-1]), None))
        offset += ends[-1]
    return np.concatenate(numbers), np.concatenate(positions), shares


def best_weights(likelihoods: NDArray[np.float64], importance: NDArray[np.float64]) -> NDArray[np.float64]:
    """Find by EM the weights w that maximise Σt importance(t) log Σs w(s) likelihoods(s, t)."""
    weights = np.full(len(likelihoods), 1 / len(likelihoods))
    for _ in range(_EM_ROUNDS):
        weights *= likelihoods @ (importance / (weights @ likelihoods)) / importance.sum()
    return weights


def _fitted_weights(table: Table, text: Indices, shares: Mapping[str, _Tokens], targets: Collection[str]) -> NDArray:
    """Return the sources' weights that best predict a held-out tenth of each target.

    It is held out in blocks, since single sentences would share their books with the rest.
    """
    shares, held = dict(shares), []
    for name in targets:
        own = shares[name].places
        is_held = np.arange(len(own)) * _BLOCKS // len(own) % _HELD_OUT_EVERY == 0
        shares[name] = _Tokens(own[~is_held], None)
        held.append(own[is_held & (text[own] != _UNKNOWN)])
    if not len(places := np.concatenate(held)):
        raise InputError("the text held out from fit_to has no word of the vocabulary; name a larger source there")
    likelihoods = np.array([table.at_tokens(share.probabilities(table), places) for share in shares.values()])
    importance = np.concatenate([np.ones(len(each)) / len(each) / len(held) for each in held])
    weights = best_weights(likelihoods, importance)
    log.info("perplexity on the held-out text: %.1f", np.exp(-importance @ np.log(weights @ likelihoods)))
    return weights


def _known(table: Table) -> Kept:
    """Mark the n-grams that hold no unknown word."""
    known = [table.levels[0].word != _UNKNOWN]
    for level in table.levels[1:]:
        known.append(known[-1][level.history] & known[-1][level.suffix])
    return known


def mixed_model(
    sources: Mapping[str, Source],
    vocabulary: Iterable[str],
    *,
    order: int,
    ngrams: int,
    weights: Mapping[str, float],
    fit_to: Collection[str] = (),
) -> NgramModel:
    """Mix the sources into a model of at most `ngrams` n-grams.

    If `fit_to` names any sources, the weights that suit those best replace `weights`.

    Each n-gram that any source holds gets the weighted sum of all sources' probabilities. Words outside the
    vocabulary are estimated as one, and then left out: backing off shares their probability among the others.
    """
    words = [BEGIN, "", END, *sorted(vocabulary)]
    text, positions, tokens = _encode(sources.values(), words)
    table, shares = ngram_table(text, positions, len(words), order), dict(zip(sources, tokens, strict=True))
    mix = _fitted_weights(table, text, shares, fit_to) if fit_to else np.array([weights[name] for name in sources])
    probabilities, frequencies = [np.zeros(len(level)) for level in table.levels], np.zeros(len(words))
    for (name, share), weight in zip(shares.items(), mix / mix.sum(), strict=True):
        for total, own in zip(probabilities, share.probabilities(table), strict=True):
            total += weight * own
        counts = np.bincount(text[share.places], share.counts, len(words))
        frequencies += weight * counts / counts.sum()
        log.info("%s: weight %.3f, unknown words %.1f%%", name, weight, 100 * counts[_UNKNOWN] / counts.sum())
    frequencies[_BEGIN] = frequencies[words.index(END)]
    probabilities[0] /= 1 - probabilities[0][_UNKNOWN]
    known = _known(table)
    kept = prune(table, entropy_rises(table, probabilities, known, frequencies), known, ngrams)
    log.info("n-grams by order: %s, pruned to %s", *([int(level.sum()) for level in each] for each in (known, kept)))
    return backoff_model(table, probabilities, kept, words)
