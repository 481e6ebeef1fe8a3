"""The probability that a word was read well, from goodness of pronunciation (Witt and Young 2000) and duration."""

from collections.abc import Sequence

import numpy as np

from smallvoice.model.acoustic import AcousticModel
from smallvoice.model.topology import Topology
from smallvoice.recognition.calibration import calibrated
from smallvoice.search.phone_loop import FreeLoop
from smallvoice.search.segments import Segment

_LEAST_LOG_POSTERIOR = -12.0
_NEAR, _FAR = 1, 6  # words on each side, whose fit tells of the reader and of the place in the text
MEASURES = (
    "gop",
    "gop_sum",
    "worst_gop",
    "posterior",
    "worst_posterior",
    "agreement",
    "duration",
    "squeezed",
    "phones",
)


def word_measures(phones: Sequence[Segment], under_loop: np.ndarray, loop: FreeLoop, topology: Topology) -> np.ndarray:
    """The `MEASURES` of one word. `under_loop` is each frame's score on the word's path, less that on the free loop.

        GOP(p) = (log P(X | p) - log P(X | free loop)) / frames    for the phone p and its frames X

    `posterior` is the phones' mean log posterior, and `agreement` the share of frames at which the loop has the same
    phone. `squeezed` is the share of phones that have hardly more frames than states.
    """
    rows = []
    for phone in phones:
        frames, unit = slice(int(phone.start), int(phone.end)), topology.index[phone.unit]
        log_posterior = np.maximum(loop.log_posteriors[frames, unit], _LEAST_LOG_POSTERIOR).mean()
        length, least = frames.stop - frames.start, len(topology.states_of(unit))
        agreement = np.mean(loop.units[frames] == unit)
        rows.append((under_loop[frames].mean(), log_posterior, agreement, length, length <= least + 1))
    gops, posteriors, agreements, lengths, squeezed = np.array(rows, float).T
    total = np.arcsinh(gops @ lengths)
    fits = [gops.mean(), total, gops.min(), posteriors.mean(), posteriors.min(), agreements.mean()]
    return np.array([*fits, np.log(lengths.mean()), squeezed.mean(), np.log(min(len(phones), 12))])


def with_context(measures: Sequence[np.ndarray]) -> np.ndarray:
    """For the words of one recording in the order of time: their measures, and three means over their neighbours."""
    table = np.reshape(measures, (-1, len(MEASURES)))
    posteriors, durations = (table[:, MEASURES.index(name)] for name in ("posterior", "duration"))
    return np.column_stack([table, around(posteriors, _NEAR), around(posteriors, _FAR), around(durations, _FAR)])


def around(values: np.ndarray, reach: int) -> np.ndarray:
    """The mean of each value and of so many on either side."""
    places, sums = np.arange(len(values)), np.append(0, np.cumsum(values))
    firsts, lasts = np.maximum(places - reach, 0), np.minimum(places + reach + 1, len(values))
    return (sums[lasts] - sums[firsts]) / (lasts - firsts)


def word_scores(measures: Sequence[np.ndarray], model: AcousticModel) -> list[float]:
    return calibrated("reading", model, with_context(measures)).tolist()
