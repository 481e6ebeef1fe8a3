"""Age-dependent Gaussians (Potamianos and Narayanan 2003, section IV-B.2).

The paper trains a model for each age group. Here the groups share the states of one model, and so its graph. Their
means are MAP estimates, which a small group can afford.
"""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from smallvoice.errors import InputError
from smallvoice.model.acoustic import Model
from smallvoice.train.baum_welch import expect
from smallvoice.train.examples import TrainingSet

log = logging.getLogger(__name__)
_PRIOR_FRAMES, _ROUNDS = 10.0, 3


def with_age_groups(model: Model, data: TrainingSet, ages: Mapping[str, float], starts: Sequence[float]) -> Model:
    """`ages` is by utterance. A new group begins at each age in `starts`. The examples must be aligned."""
    groups = {}
    for low, high in pairwise([0, *sorted(starts), np.inf]):
        name = f"from {low:g}" if high == np.inf else f"{low:g} to under {high:g}"
        members = TrainingSet((e for e in data.speakers if low <= ages.get(e[0].id, -1) < high), data.workers)
        if not members.speakers:
            raise InputError(f"no training speaker is aged {name}; change age_groups, or give the ages in spk2age")
        log.info("age group %s: %d speakers", name, len(members.speakers))
        adapted = model
        for _ in range(_ROUNDS):
            shifts = expect(adapted, members).statistics.map_shifts(model.mixtures.means, _PRIOR_FRAMES)
            adapted = replace(model, mixtures=replace(model.mixtures, means=model.mixtures.means + shifts))
        groups[name] = adapted.mixtures.means
    return replace(model, age_groups=groups)
