"""Decide which of a recording's people are adults."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from smallvoice.voices.model import VoiceModel
from smallvoice.voices.people import Voiceprint, likeness
from smallvoice.voices.sample import AdultSample

_SLOPE, _MIDDLE, _HALF_SURE = 1.1, -0.1, 16  # from a voice's mean adulthood to log odds; the steps that give half
_BOTH_KINDS = 2.0  # the log odds in favour of a child and an adult, against several people of one kind
_FEW = 50  # steps of the lesser kind, for which half of those odds hold
_READER = 2.5  # the log odds that the one who talks most in a reading is the child
_IS_SAMPLED, _ACROSS = 0.9, 0.1  # the probability that an adult is the sample's; a factor on `across`


def voice_odds(voice: Voiceprint) -> float:
    """Return the log likelihood ratio of an adult against a child, for a voice by itself."""
    return _SLOPE * (voice.adulthood - _MIDDLE) * voice.steps / (voice.steps + _HALF_SURE)


def sample_odds(voice: Voiceprint, sample: AdultSample | None, model: VoiceModel) -> float:
    """Return what the sample adds to those log odds. The adult may still be someone else."""
    if sample is None:
        return 0.0
    same = likeness(voice, sample.voice, model.between, _ACROSS * model.across)
    # `likeness` compares with anyone, and here the comparison is with any adult.
    among_adults = same + np.logaddexp(0, -voice_odds(voice)) - np.log(2)
    return float(np.logaddexp(np.log(_IS_SAMPLED) + among_adults, np.log(1 - _IS_SAMPLED)))


def adult_chances(
    people: Sequence[Voiceprint], sample: AdultSample | None, model: VoiceModel, *, is_reading: bool
) -> np.ndarray:
    """Return each person's probability of being an adult, summed over all ways to name them together."""
    odds = np.array([voice_odds(each) + sample_odds(each, sample, model) for each in people])
    odds[np.argmax([each.steps for each in people])] -= _READER * is_reading
    namings = np.array(list(product([0, 1], repeat=len(people))))
    sizes = np.array([each.steps for each in people])
    lesser = np.minimum(namings @ sizes, (1 - namings) @ sizes)
    scores = namings @ odds + _BOTH_KINDS * lesser / (lesser + _FEW)
    weights = np.exp(scores - scores.max())
    return weights @ namings / weights.sum()
