"""Which channel holds which speaker, where each had a microphone of their own."""

from collections.abc import Mapping, Sequence
from itertools import permutations
from pathlib import Path

import numpy as np

from smallvoice.io.audio import read_audio

_RATE, _FRAME = 8000, 400  # Hz; samples in a frame of 50 ms
_LONGEST = 1200  # seconds that are listened to
_MOST_CHANNELS = 8
_DEAD = 1e-4  # a channel's share of the loudest one's power, below which it has no microphone
_SAME = 0.98  # the correlation from which two channels' loudness is that of one signal
_ORDER = 0.002  # the share of a channel's sound that the order of the tiers outweighs


def speakers_channels(path: Path, count: int, spans: Mapping[str, Sequence[tuple[float, float]]]) -> dict[str, int]:
    """From 1, for the speakers of `spans`, which are in seconds. Empty if all channels hold the same sound.

    A speaker gets the channel whose sound most nearly falls within their spans. A tie goes by the speakers' order.
    """
    first = min(start for own in spans.values() for start, _ in own)
    power = []
    for channel in range(1, min(count, _MOST_CHANNELS) + 1):
        samples = read_audio(path, _RATE, start=first, end=first + _LONGEST, channel=channel)
        power.append(samples[: len(samples) // _FRAME * _FRAME].reshape(-1, _FRAME).var(axis=1, dtype=float))
    totals = np.sum(power, axis=1)
    live = [n for n, total in enumerate(totals) if total > _DEAD * totals.max() and np.ptp(power[n]) > 0]
    if len(live) < 2 or np.corrcoef(np.sqrt(power)[live]).min() > _SAME:
        return {}
    times = first + (np.arange(len(power[0])) + 0.5) * _FRAME / _RATE
    shares = {}
    for rank, (speaker, own) in enumerate(spans.items()):
        speaks = np.any([(start <= times) & (times < end) for start, end in own], axis=0)
        if speaks.any():
            shares[speaker] = {n: power[n][speaks].sum() / totals[n] for n in live}
            shares[speaker][live[rank * len(live) // len(spans)]] += _ORDER
    if len(shares) > len(live):
        return {speaker: max(own, key=own.__getitem__) + 1 for speaker, own in shares.items()}
    best = max(
        permutations(live, len(shares)),
        key=lambda order: sum(own[n] for own, n in zip(shares.values(), order, strict=True)),
    )
    return {speaker: n + 1 for speaker, n in zip(shares, best, strict=True)}
