"""Correct alignments, so that their pauses end where the sound begins.

Deltas and spliced frames show a sound some 40 ms before it begins. Silence has the same pdfs in every context, and
fits such frames worse than the first state of the coming phone does. So Baum-Welch gives them to the phone, which
learns them and claims more. The same happens after a word. Static features have no such foresight, and so can say
which of the phone's frames are still the pause's background.
"""

from itertools import pairwise

import numpy as np

from smallvoice.frontend.liftering import lifter_matrix
from smallvoice.frontend.settings import FrontEnd
from smallvoice.model.acoustic import AcousticModel

_BACKGROUND = 12  # frames of the pause, next to the edge
_FURTHEST = 8  # frames that an edge may move
_RISE = 0.4  # of the way from the background to the phone
_TRESPASS = 40.0  # the log likelihood lost for each frame on the wrong side of a held edge


def held_pauses(is_silence: np.ndarray, in_pause: np.ndarray, pdfs: np.ndarray) -> np.ndarray:
    """Return the `bias` of an utterance's alignment under which realignment cannot move the pauses' edges again."""
    return np.float32(-_TRESPASS) * (in_pause[:, None] != is_silence[pdfs])


def with_tight_pauses(contexts: np.ndarray, statics: np.ndarray, model: AcousticModel) -> np.ndarray:
    """Return an utterance's `frame_contexts`, with each pause grown over the frames beside it that sound like it."""
    tightened, topology, spectra = contexts.copy(), model.topology, _unliftered(statics, model.frontend)
    states = contexts[:, 0]
    units = np.searchsorted(topology.offsets, states, side="right") - 1
    # A unit that follows itself shows in the fall of its state.
    begins = np.flatnonzero((np.diff(units, prepend=-1) != 0) | (np.diff(states, prepend=0) < 0))
    spans = [np.arange(*pair) for pair in pairwise([*begins, len(states)])]
    silent = [unit in topology.pauses for unit in units[begins]]
    for first, second in pairwise(range(len(spans))):
        if silent[first] == silent[second]:
            continue
        # Both run from the pause towards the word, which is backwards at a word's end.
        order, (pause, phone) = (1, (first, second)) if silent[first] else (-1, (second, first))
        quiet, spoken = spans[pause][::order], spans[phone][::order]
        least = len(np.unique(tightened[spoken, 0]))
        if moved := _background_frames(spectra[quiet], spectra[spoken], len(spoken) - least):
            tightened[spoken[moved:]] = _squeezed(tightened[spoken], len(spoken) - moved)
            tightened[spoken[:moved]] = contexts[quiet[-1]]
            spans[phone] = spoken[moved:][::order]
    tightened[1:, 3] = (tightened[1:, :3] == tightened[:-1, :3]).all(axis=1)
    return tightened


def _unliftered(statics: np.ndarray, frontend: FrontEnd) -> np.ndarray:
    """Return vectors whose distances are those between log spectra. An encoder's part, which sees far, is left out."""
    statics = statics[:, : frontend.spectral_statics].copy()
    if frontend.traits.cepstral:
        gains = lifter_matrix(frontend).sum(axis=0)
        statics[:, : len(gains)] /= gains
    return statics


def _background_frames(pause: np.ndarray, phone: np.ndarray, most: int) -> int:
    """Count the frames at the phone's start, up to `most`, that are still near the pause's background."""
    background = pause[-_BACKGROUND:]
    centre = background.mean(axis=0)
    usual = np.linalg.norm(background - centre, axis=1).mean()
    distances = np.linalg.norm(phone - centre, axis=1)
    risen = distances >= min(usual + _RISE * (distances.max() - usual), distances.max())
    return max(min(int(risen.argmax()), _FURTHEST, most), 0)


def _squeezed(rows: np.ndarray, count: int) -> np.ndarray:
    """Keep `count` of a phone's frames, with at least one for each of its states."""
    firsts = np.flatnonzero(np.diff(rows[:, 0], prepend=-1))
    others = np.setdiff1d(np.arange(len(rows)), firsts)
    # The frames that go are those nearest to the pause.
    return rows[np.sort(np.concatenate([firsts, others[len(rows) - count :]]))]
