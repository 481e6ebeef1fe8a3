"""Decide which of a recording's people are adults."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from smallvoice.voices.model import VoiceModel
from smallvoice.voices.people import Voiceprint, likeness
from smallvoice.voices.sample import AdultSample

_SLOPE, _MIDDLE, _HALF_SURE = 1.1, -0.1, 16  # from a voice's mean adulthood to log odds; the steps that give half
_BOTH_KINDS = 3.5  # the log odds in favour of children and adults who talk equally much, against one kind alone
_FEW = 50  # steps of the lesser kind, for which half of those odds hold
_ONE_OF_TWO = 2.0  # the log odds that a third person is of the kind of the more alike of the two who talk most
_IS_SAMPLED, _ACROSS = 0.9, 0.1  # the probability that an adult is the sample's; a factor on `across`


def _with_sample(odds: np.ndarray, people: Sequence[Voiceprint], sample: AdultSample, model: VoiceModel) -> np.ndarray:
    """Return each person's log odds of an adult, given the sample too. An adult may still be someone else."""
    same = np.array([likeness(each, sample.voice, model.between, _ACROSS * model.across) for each in people])
    same -= max(same.max(), 0) * (same < same.max())  # the sample is of one person, so the others compete with the best
    anyone = np.logaddexp(0, odds) - np.log(2)  # `likeness` compares with anyone, and the odds with a child
    return np.logaddexp(np.log(_IS_SAMPLED) + same + anyone, np.log(1 - _IS_SAMPLED) + odds)


def adult_chances(people: Sequence[Voiceprint], sample: AdultSample | None, model: VoiceModel) -> np.ndarray:
    """Return each person's probability of being an adult, summed over all ways to name them together."""
    adulthood, sizes = np.array([(each.adulthood, each.steps) for each in people]).T
    odds = _SLOPE * (adulthood - _MIDDLE) * sizes / (sizes + _HALF_SURE)
    odds = _with_sample(odds, people, sample, model) if sample else odds
    namings = np.array(list(product([0, 1], repeat=len(people))))
    adults, children = namings @ sizes, (1 - namings) @ sizes
    balance, lesser = 2 * np.sqrt(adults * children) / sizes.sum(), np.minimum(adults, children)
    scores = namings @ odds + _BOTH_KINDS * balance * lesser / (lesser + _FEW)
    first = np.argsort(-sizes)[:2]
    for other in np.setdiff1d(np.arange(len(people)), first):
        nearest = first[np.argmax([likeness(people[other], people[each], model.between) for each in first])]
        scores += _ONE_OF_TWO * (namings[:, other] == namings[:, nearest])
    weights = np.exp(scores - scores.max())
    return weights @ namings / weights.sum()
