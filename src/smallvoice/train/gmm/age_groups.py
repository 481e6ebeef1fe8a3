"""Estimate age-dependent Gaussians (Potamianos and Narayanan 2003, section IV-B.2).

The paper trains a model for each age group. Here the groups share the states of one model, and so its graph. Their
means are MAP estimates, which a small group can afford.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from smallvoice.base.errors import InputError
from smallvoice.model.acoustic import AcousticModel
from smallvoice.model.statistics import Statistics
from smallvoice.train.data.alignments import ChunkAlignment
from smallvoice.train.data.chunks import Chunk, TrainingSet
from smallvoice.train.passes import Arrays

PASSES = 3
_PRIOR_FRAMES = 10.0


def with_age_groups(
    model: AcousticModel, data: TrainingSet, ages: Mapping[str, float], starts: Sequence[float]
) -> AcousticModel:
    """Return the model with a set of MAP means for each age group (Gauvain and Lee 1994).

        mean = (τ · prior mean + Σ_t g(t) x_t) / (τ + Σ_t g(t))

    g(t) is a Gaussian's posterior for the group's frame x_t, the prior is `model`, and τ is 10 frames.
    `ages` is in years, by utterance. A new group begins at each age in `starts`. The chunks must be aligned.
    """
    spans = list(pairwise([0, *sorted(starts), np.inf]))
    names = [f"from {low:g}" if high == np.inf else f"{low:g} to under {high:g}" for low, high in spans]
    mixtures = [model.mixtures] * len(spans)

    def work(chunk: Chunk) -> Arrays:
        features = chunk.features(model)
        posteriors = ChunkAlignment(**chunk["alignment"]).posteriors
        # By frame. An unknown age is -1, which is in no group.
        age = np.repeat([ages.get(key, -1) for key, _ in chunk.texts], np.diff(chunk["speech"]["edges"]))
        found = [Statistics.zeros(*model.mixtures.means.shape) for _ in spans]
        for statistics, own, (low, high) in zip(found, mixtures, spans, strict=True):
            in_group = (low <= age) & (age < high)
            gaussian_posteriors, _ = own.gaussian_posteriors(features, posteriors.select(in_group[posteriors.frames]))
            statistics.accumulate(features, gaussian_posteriors)
        return {name: np.array([getattr(each, name) for each in found]) for name in vars(found[0])}

    for _ in range(PASSES):
        sums = data.total(work)
        for number, name in enumerate(names):
            statistics = Statistics(**{key: value[number] for key, value in sums.items()})
            if not statistics.occupancy.any():
                raise InputError(f"no training speaker is aged {name}; change age_groups, or give the ages in spk2age")
            shifts = statistics.map_shifts(model.mixtures.means, _PRIOR_FRAMES)
            mixtures[number] = replace(model.mixtures, means=model.mixtures.means + shifts)
    return replace(model, age_groups={name: each.means for name, each in zip(names, mixtures, strict=True)})
