"""The job that turns recordings into the features that recognisers work on."""

from collections.abc import Iterable, Iterator

import numpy as np

from smallvoice.data.dataset import DataSet
from smallvoice.frontend.dynamics import add_deltas, normalise
from smallvoice.frontend.joining import whole_statics
from smallvoice.frontend.settings import Adjustment, FrontEnd


def default_rate(lowest_rate: int) -> int:
    """Return the rate in Hz at which recordings are analysed, unless the user chooses one."""
    return 16000 if lowest_rate >= 16000 else 8000


def speaker_features(waveforms: Iterable[np.ndarray], frontend: FrontEnd, warp: float) -> Iterator[np.ndarray]:
    """Yield (frames, dimensions) for each of one speaker's waveforms, which are normalised together."""
    statics = normalise([whole_statics(samples, frontend, Adjustment(warp)) for samples in waveforms], frontend)
    return (add_deltas(frames, frontend) for frames in statics)


def features(data: DataSet, frontend: FrontEnd, warp: float) -> Iterator[tuple[str, np.ndarray]]:
    """Yield each utterance's id and features, speaker by speaker."""
    for utterances in data.by_speaker().values():
        waveforms = (u.samples_or_warning(frontend.sample_rate) for u in utterances)
        yield from zip((u.id for u in utterances), speaker_features(waveforms, frontend, warp), strict=True)
