"""Find which channel holds which speaker, where each had a microphone of their own."""

from collections.abc import Mapping, Sequence
from itertools import permutations
from pathlib import Path

import numpy as np

from smallvoice.audio.samples import read_audio

_RATE, _FRAME = 8000, 400  # Hz; samples in a frame of 50 ms
_LONGEST = 1200  # seconds that are listened to
_MOST_CHANNELS = 8
_FAINT = 1e-4  # a channel's share of the loudest one's power, below which it has no microphone
_QUIET, _LOUD = 5, 99.5  # the percentiles that stand for a channel's quiet frames and its loud ones
_STEADY = 10  # the ratio of a channel's loud frames to its quiet ones in power, below which it holds only noise
_SAME = 0.98  # the correlation from which two channels' loudness is that of one signal
_APART = 3.0  # dB by which the balance of the channels must differ between speakers
_ORDER = 0.05  # the share of a channel's sound that the order of the tiers outweighs


def speakers_channels(path: Path, count: int, spans: Mapping[str, Sequence[tuple[float, float]]]) -> dict[str, int]:
    """Return each speaker's channel, from 1, or nothing if the recording's `count` channels do not part the speakers.

    `spans` has the times at which each speaker talks, in seconds.

    A speaker gets the channel whose sound most nearly falls within their spans. A tie goes by the speakers' order.
    """
    first = min(start for own in spans.values() for start, _ in own)
    powers = _live_powers(path, min(count, _MOST_CHANNELS), first)
    channels, power = list(powers), np.array(list(powers.values()))
    if len(channels) < 2 or np.corrcoef(np.sqrt(power)).min() > _SAME:
        return {}
    times = first + (np.arange(power.shape[1]) + 0.5) * _FRAME / _RATE
    speaks = np.zeros((len(spans), len(times)), bool)
    for row, own in zip(speaks, spans.values(), strict=True):
        for span in own:
            row[slice(*np.searchsorted(times, span))] = True
    speakers = [name for name, row in zip(spans, speaks, strict=True) if row.any()]
    speaks = speaks[speaks.any(axis=1)]
    if len(speakers) < 2 or _in_one_place(power, speaks):
        return {}
    shares, ranks = speaks @ power.T / power.sum(axis=1), np.arange(len(speakers))
    shares[ranks, ranks * len(channels) // len(speakers)] += _ORDER
    orders = permutations(range(len(channels)), len(speakers))  # none if there are more speakers than channels
    best = max(orders, key=lambda order: shares[ranks, order].sum(), default=shares.argmax(axis=1))
    return {speaker: channels[n] for speaker, n in zip(speakers, best, strict=True)}


def _live_powers(path: Path, count: int, start: float) -> dict[int, np.ndarray]:
    """Return the power in each frame from `start` seconds on, for each channel that may hold speech."""
    powers = {}
    for channel in range(1, count + 1):
        samples = read_audio(path, _RATE, start=start, end=start + _LONGEST, channel=channel)
        power = samples[: len(samples) // _FRAME * _FRAME].reshape(-1, _FRAME).var(axis=1, dtype=float)
        if len(power) and np.percentile(power, _LOUD) > _STEADY * np.percentile(power, _QUIET):
            powers[channel] = power
    loudest = max((power.sum() for power in powers.values()), default=0)
    return {channel: power for channel, power in powers.items() if power.sum() > _FAINT * loudest}


def _in_one_place(power: np.ndarray, speaks: np.ndarray) -> bool:
    """Tell whether the speakers mostly talk alone and share one balance of the channels, as at a stereo microphone."""
    alone = speaks & (speaks.sum(axis=0) == 1)
    if (2 * alone.sum(axis=1) < speaks.sum(axis=1)).any():
        return False
    levels = 10 * np.log10(alone @ power.T + 1)
    return bool(np.ptp(levels - levels[:, :1], axis=0).max() < _APART)
