"""Find the few people of one recording: each is a mean vector, and a state of an HMM over the steps of speech."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from smallvoice.base.kernels import kernel
from smallvoice.voices.features import STEP_SECONDS
from smallvoice.voices.model import CHUNK, Steps

_SEEDS, _ROUNDS, _MOST_PEOPLE = 8, 3, 4
_WEIGHT = 0.8  # on the evidence of the vectors, which vary more in new voices than in those of the training
# These four calibrate `likeness`, on conversations of speakers whom the model has not learnt.
_NOISE, _MOOD, _SPREAD, _TRUST = 0.55, 0.3, 1.8, 0.32
_CHANGE_IN_SPEECH, _CHANGE_AT_PAUSE, _FULL_PAUSE = 1e-3, 0.3, 0.4  # probabilities; seconds
_FEWEST_STEPS = 6  # of a person
_SURE, _SURE_IF_EXPECTED = 2.0, 0.5  # the log odds from which two groups of steps are two people
_PHRASE_PAUSE, _FEWEST_PHRASES, _PHRASE_ROUNDS = 7, 8, 15  # steps between two phrases; the phrases of a person
_AGES_APART = 2.0  # the difference in adulthood from which two groups of phrases are two people, however alike
_NEARLY_ALL = 0.8  # of the speech


class Voiceprint(NamedTuple):
    """These are the means over some steps."""

    vector: np.ndarray
    adulthood: float
    steps: float


def voiceprint(steps: Steps, shares: np.ndarray) -> Voiceprint:
    """Return the means of the steps, each of which counts by its share."""
    total = float(shares.sum()) + 1e-9
    return Voiceprint(shares @ steps.vectors / total, float(shares @ steps.adulthood) / total, total)


def likeness(one: Voiceprint, other: Voiceprint, between: np.ndarray, across: np.ndarray | float = 0.0) -> float:
    """Return the log likelihood ratio of one person against two, for a Gaussian difference d of the vectors.

        ln N(d; 0, v) - ln N(d; 0, v + between)

    v is the variance within one person: that of the two means, that of the person's moods, and `across`.
    """
    squares, others = np.square(one.vector - other.vector), _SPREAD * between
    same = _NOISE * CHUNK * (1 / one.steps + 1 / other.steps) + _MOOD + across
    return float(_TRUST / 2 * np.sum(np.log1p(others / same) - squares / same + squares / (same + others)))


@kernel
def posteriors(likelihoods: np.ndarray, changes: np.ndarray, priors: np.ndarray) -> np.ndarray:
    """Return each state's posterior at each step, by the forward-backward algorithm.

    Before step t, the state is drawn anew from `priors` with the probability `changes[t]`, and otherwise stays.
    """
    steps, states = likelihoods.shape
    found, rest = np.empty((steps, states)), np.ones(states)
    for step in range(steps):
        total = 0.0
        for state in range(states):
            before = found[step - 1, state] if step else priors[state]
            found[step, state] = (before + changes[step] * (priors[state] - before)) * likelihoods[step, state]
            total += found[step, state]
        for state in range(states):
            found[step, state] /= total
    for step in range(steps - 1, -1, -1):
        total = anew = 0.0
        for state in range(states):
            total += found[step, state] * rest[state]
        for state in range(states):
            found[step, state] *= rest[state] / total
            rest[state] *= likelihoods[step, state]
            anew += priors[state] * rest[state]
        for state in range(states):
            rest[state] = (1 - changes[step]) * rest[state] / anew + changes[step]
    return found


def _seeds(steps: Steps, between: np.ndarray) -> np.ndarray:
    """Return first shares, (steps, seeds). Chunks of speech are divided again and again along their main axis."""
    chunk = np.arange(len(steps.places)) // CHUNK
    starts = np.arange(0, len(chunk), CHUNK)
    means = np.add.reduceat(steps.vectors, starts) / np.bincount(chunk)[:, None] * np.sqrt(between / (between + 2))
    groups = [np.arange(len(means))]
    while len(groups) < min(_SEEDS, len(means)):
        widest = groups.pop(
            int(np.argmax([(len(each) - 1) * (means[each].var(axis=0).sum() + 1e-9) for each in groups]))
        )
        centred = means[widest] - means[widest].mean(axis=0)
        along = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1]
        order, count = np.argsort(along), np.arange(1, len(widest))
        cut = 1 + int(np.argmax(np.cumsum(along[order])[:-1] ** 2 / (count * count[::-1])))
        groups += [widest[order[:cut]], widest[order[cut:]]]
    return np.column_stack([np.isin(chunk, each) for each in groups]).astype(float)


def _refined(steps: Steps, shares: np.ndarray, changes: np.ndarray) -> np.ndarray:
    """Estimate the people's means and their shares of each step in turn, and drop those who are left with too few."""
    for _ in range(_ROUNDS):
        counts = shares.sum(axis=0)
        kept = counts >= min(_FEWEST_STEPS, counts.max())
        means, counts = shares[:, kept].T @ steps.vectors / counts[kept, None], counts[kept]
        scores = _WEIGHT / CHUNK * (steps.vectors @ means.T - 0.5 * np.square(means).sum(axis=1))
        shares = posteriors(np.exp(scores - scores.max(axis=1, keepdims=True)), changes, counts / counts.sum())
    return shares


def _parted_by_age(steps: Steps, own: np.ndarray) -> np.ndarray | None:
    """Return each step's share of the elder, if the person with these shares is two of very different ages.

    In lively talk, two people's vectors may differ no more than one's own do. So the phrases are divided by their
    adulthood, and from there a mixture of two Gaussians is fitted to their vectors.
    """
    starts = np.append(0, np.flatnonzero(np.diff(steps.places) > _PHRASE_PAUSE) + 1)
    sizes = np.add.reduceat(own, starts) + 1e-9
    vectors = np.add.reduceat(own[:, None] * steps.vectors, starts) / sizes[:, None]
    adulthood, weights = np.add.reduceat(own * steps.adulthood, starts) / sizes, sizes / (sizes + CHUNK)
    odds = adulthood - np.average(adulthood, weights=weights)
    for _ in range(_PHRASE_ROUNDS):
        elder = 0.5 + 0.5 * np.tanh(weights * odds / 2)
        groups = np.array([1 - elder, elder]) * weights
        if groups.sum(axis=1).min() < _FEWEST_PHRASES:
            return None
        groups /= groups.sum(axis=1, keepdims=True)
        young, old = groups @ vectors
        odds = (vectors - (young + old) / 2) @ (old - young) / (_NOISE + _MOOD)
    if np.diff(groups @ adulthood)[0] < _AGES_APART:
        return None
    return np.repeat(elder, np.diff(starts, append=len(own)))


def find_people(steps: Steps, between: np.ndarray, *, expects_two: bool = False) -> np.ndarray:
    """Return each person's share of each step, (steps, people). There must be some steps.

    It starts from too many, and joins the two who are most alike until all are surely different.
    """
    pauses = (np.diff(steps.places, prepend=steps.places[0] - 1) - 1) * STEP_SECONDS
    changes = _CHANGE_IN_SPEECH + _CHANGE_AT_PAUSE * np.minimum(pauses / _FULL_PAUSE, 1) ** 2
    shares = _seeds(steps, between)
    while (shares := _refined(steps, shares, changes)).shape[1] > 1:
        prints = [voiceprint(steps, own) for own in shares.T]
        pairs = combinations(range(len(prints)), 2)
        alike, first, second = max((likeness(prints[a], prints[b], between), a, b) for a, b in pairs)
        if -alike > (_SURE_IF_EXPECTED if expects_two else _SURE) and len(prints) <= _MOST_PEOPLE:
            break
        shares[:, first] += shares[:, second]
        shares = np.delete(shares, second, axis=1)
    own = shares[:, main := np.argmax(shares.sum(axis=0))]
    if own.mean() > _NEARLY_ALL and (elder := _parted_by_age(steps, own)) is not None:
        return np.column_stack([np.delete(shares, main, axis=1), own * (1 - elder), own * elder])
    return shares
