from types import SimpleNamespace

import numpy as np
import pytest

from smallvoice.frontend.settings import FrontEnd
from smallvoice.model.topology import context_free_topology
from smallvoice.train.pause_edges import with_tight_pauses

MODEL = SimpleNamespace(topology=context_free_topology({"A": 3}, short_pause=False), frontend=FrontEnd())
SILENCE, A = [0, 1, 2], [6, 7, 8]


def tightened(states, lengths, sound, rng):
    frames = np.repeat(states, lengths)
    statics = rng.normal(0, 1, (len(frames), 13))
    statics[sound, -1] += 20
    return with_tight_pauses(np.column_stack([frames, *[0 * frames] * 3]), statics, MODEL)


@pytest.mark.parametrize("sound", [slice(20, 44), slice(24, 39), slice(27, 44), slice(22, 37)])
def test_a_word_shrinks_to_its_planted_sound(sound, rng):
    states, *_, stays = tightened(SILENCE + A + A + SILENCE, [5, 10, 5, *[4] * 6, 5, 10, 5], sound, rng).T
    assert np.flatnonzero(states >= A[0]).tolist() == list(range(64))[sound]
    assert states[stays == 0].tolist() == SILENCE + A + A + SILENCE


def test_a_phone_keeps_a_frame_for_each_state(rng):
    states = tightened(SILENCE + A + SILENCE, [5, 5, 5, 2, 2, 2, 5, 5, 5], slice(18, 19), rng)[:, 0]
    assert states[states >= A[0]].tolist() == A and states[18] in A
