from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

from smallvoice.frontend.settings import FrontEnd
from smallvoice.graphs.transcript_graph import transcript_graph
from smallvoice.model.topology import context_free_topology
from smallvoice.search.align import align
from smallvoice.train.data.pause_edges import held_pauses, with_tight_pauses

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


def test_a_held_edge_survives_scores_that_would_move_it():
    """The phone's first state fits the last four frames of the pause better than silence does."""
    topology = MODEL.topology
    graph, loops = transcript_graph(["A"], {"A": {("A",): 1.0}}, topology), np.full(topology.pdfs, 0.5)
    scores = np.where((np.arange(20) < 6)[:, None] == topology.is_silence, 0, -9).astype(np.float32)
    for bias, edge in [(None, 6), (partial(held_pauses, topology.is_silence, np.arange(20) < 10), 10)]:
        pdfs = align(graph, scores, loops, best_path=True, bias=bias).posteriors.owners
        assert np.argmin(topology.is_silence[pdfs]) == edge
