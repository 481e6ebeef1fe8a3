"""Divide the stretches of a reading between its reader and an adult, if it has two voices.

Each stretch has a vector of measures: its speaker's mean, and noise that falls with its length. One word tells little,
but an adult's words all depart from the reader's in the same direction. So whole divisions are compared.
"""

from typing import NamedTuple

import numpy as np
import scipy

from smallvoice.recognition.calibration import logistic

_TRUST = 0.5  # a factor on log likelihoods, since the measures are not independent
_MOOD = 0.15  # the share of the variance between people by which one person's ways of speaking differ
_SEEDS, _ROUNDS = 16, 8
_ADULTS_SHARE = (1.0, 3.0)  # a beta prior on her share of the stretches
_SAME_VOICE, _TURN = 1.5, 0.4  # the log odds that one voice goes on after a pause of under so many seconds
_BY_DIVISION = 3.0  # log odds for all the divisions that are nearly as good as the best
_READER = 10.0  # the log odds that one who says all the right words is the reader, and not the adult


class Heard(NamedTuple):
    """These are the stretches of one recording, in the order of time."""

    vectors: np.ndarray  # (stretches, measures). At a weight of 1, each varies by 1 within one voice.
    weights: np.ndarray  # (stretches,): the inverses of those variances
    pauses: np.ndarray  # (stretches - 1,): seconds
    words: np.ndarray  # (stretches,): how many words of the text are read rightly in each


class Expected(NamedTuple):
    """This is what is known of the adult beforehand. Each field is (measures,)."""

    difference: np.ndarray  # of her mean from a child's
    variance: np.ndarray  # of that difference
    sample: np.ndarray  # her mean in a sample of her voice
    sample_precision: np.ndarray  # with which that gives her mean here. It is 0 without a sample.

    def given(self, reader: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the mean and the variance of her difference from a reader who has this mean."""
        variance = 1 / (1 / self.variance + self.sample_precision)
        return variance * (self.difference / self.variance + self.sample_precision * (self.sample - reader)), variance


class Division(NamedTuple):
    adult: np.ndarray  # (stretches,): the log odds that each is the adult's, if there is one
    two_voices: float  # the log odds that there is
    older: float  # the log odds that hers is the adult's voice of the two, by their sound alone
    share: float  # hers, of the right words


def _log_density(deviation: np.ndarray, variance: np.ndarray) -> np.ndarray:
    return np.asarray(-0.5 * (deviation**2 / variance + np.log(variance)).sum(axis=-1))


def _odds(heard: Heard, expected: Expected, adult: np.ndarray) -> np.ndarray:
    """Return each stretch's log odds of being the adult's, given her probabilities for all the others."""

    def others(shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        own = (shares * heard.weights)[:, None]
        return (own * heard.vectors).sum(axis=0) - own * heard.vectors, own.sum() - own + 1e-6

    (reader_sum, reader_weight), (adult_sum, adult_weight) = others(1 - adult), others(adult)
    reader, noise = reader_sum / reader_weight, 1 / heard.weights[:, None]
    prior, variance = expected.given(reader)
    variance = variance + 1 / reader_weight
    precision = 1 / variance + adult_weight
    mean = ((reader + prior) / variance + adult_sum) / precision
    ratios = _log_density(heard.vectors - mean, noise + 1 / precision)
    ratios -= _log_density(heard.vectors - reader, noise + 1 / reader_weight)
    hers, theirs = adult.sum() - adult, (1 - adult).sum() - (1 - adult)
    links, sides = _SAME_VOICE * (heard.pauses < _TURN), 2 * adult - 1
    neighbours = np.append(0, links * sides[:-1]) + np.append(links * sides[1:], 0)
    return np.asarray(_TRUST * ratios + np.log((hers + _ADULTS_SHARE[0]) / (theirs + _ADULTS_SHARE[1])) + neighbours)


def _share(heard: Heard, is_adult: np.ndarray) -> float:
    return float(heard.words[is_adult].sum() / max(heard.words.sum(), 1))


class _Scores(NamedTuple):
    """These are log odds for one division."""

    by_sound: float  # against one even voice
    against_moods: float  # against one voice that has these two ways of speaking
    prior: float

    @property
    def total(self) -> float:
        return self.by_sound + self.prior


def _scores(heard: Heard, expected: Expected, is_adult: np.ndarray) -> _Scores:
    reader, adult = (np.average(heard.vectors, 0, heard.weights * own) for own in (~is_adult, is_adult))
    noise = np.full(len(reader), 1 / heard.weights[is_adult].sum() + 1 / heard.weights[~is_adult].sum())
    difference, variance = expected.given(reader)
    two = _log_density(adult - reader - difference, noise + variance)
    even, moody = (_log_density(adult - reader, noise + mood * expected.variance) for mood in (0, _MOOD))
    hers, (a, b) = int(is_adult.sum()), _ADULTS_SHARE
    prior = scipy.special.betaln(a + hers, b + len(is_adult) - hers) - scipy.special.betaln(a, b + len(is_adult))
    prior -= _SAME_VOICE * np.sum((is_adult[1:] != is_adult[:-1]) & (heard.pauses < _TURN))
    prior -= _READER * _share(heard, is_adult)
    return _Scores(float(_TRUST * (two - even)), float(_TRUST * (two - moody)), float(prior))


def divide(heard: Heard, expected: Expected) -> Division:
    """Return the best division of two or more stretches.

    Each of the stretches that seem most like the adult's is tried as her first, and the rest are dealt out in rounds.
    """
    count, divisions = len(heard.weights), []
    for seed in np.argsort(-_odds(heard, expected, np.zeros(count)))[:_SEEDS]:
        adult = (np.arange(count) == seed).astype(float)
        for turn in range(_ROUNDS):
            divisions.append(adult > 0.5)
            adult = logistic(_odds(heard, expected, adult))
            adult[seed] = adult[seed] if turn > _ROUNDS // 2 else 1
    both = np.unique([*divisions, *np.logical_not(divisions)], axis=0)
    best = max((each for each in both if 0 < each.sum() < count), key=lambda each: _scores(heard, expected, each).total)
    own, exchanged = (_scores(heard, expected, each) for each in (best, ~best))
    return Division(
        adult=_odds(heard, expected, best.astype(float)),
        two_voices=min(own.total + _BY_DIVISION, own.against_moods),
        older=own.by_sound - exchanged.by_sound,
        share=_share(heard, best),
    )
