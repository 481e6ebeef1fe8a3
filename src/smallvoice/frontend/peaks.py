"""Formant-like peaks: the means of Gaussians fitted to each voiced spectrum (Cui and Alwan 2006, section 3)."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import scipy.fft

from smallvoice.frontend.cepstra import spectrogram
from smallvoice.frontend.settings import FrontEnd
from smallvoice.io.audio import resample
from smallvoice.kernels import fast_exp, kernel

_RATE = 8000  # of the search for voicing
_PERIODS = slice(15, 134)  # in samples at that rate: from 530 down to 60 Hz
_LEAST_CEPSTRUM = 0.16  # white noise passes it in one frame of twenty
_LOUDNESS_RANGE = 6.0  # nats of energy below the loudest frame
_PEAKS, _ITERATIONS = 3, 20
_LEAST_VARIANCE = 50.0**2  # Hz²; a narrower Gaussian would settle on one harmonic


class Peaks(NamedTuple):
    frames: np.ndarray  # the voiced ones
    hz: np.ndarray  # (voiced frames, 3), ascending


def cepstral_pitch(samples: np.ndarray, frontend: FrontEnd) -> np.ndarray:
    """F0 by the highest peak of the cepstrum (Noll 1967): (frames,) in Hz, 0 where that is low or the frame is quiet.

        F0 = rate / argmax_q c[q],    c = IDFT(ln(1 + |X|))

    X is the spectrum of a window of 40 ms, which is centred as the front end's is, and q a period in samples.
    `samples` is (samples,), at the front end's rate.
    """
    wide = FrontEnd(sample_rate=_RATE, window_ms=40, shift_ms=frontend.shift_ms, preemphasis=0)
    margin = round((wide.window_ms - frontend.window_ms) / 2000 * _RATE)
    signal = resample(np.asarray(samples, np.float32), frontend.sample_rate, _RATE)
    bins = spectrogram(np.pad(signal, margin) if margin >= 0 else signal[-margin:], wide).bins
    cepstra = scipy.fft.irfft(np.log1p(bins))[:, _PERIODS]
    loudness = np.log1p(np.square(bins).sum(axis=1))
    voiced = (cepstra.max(axis=1) > _LEAST_CEPSTRUM) & (loudness > loudness.max(initial=0) - _LOUDNESS_RANGE)
    periods = _PERIODS.start + cepstra.argmax(axis=1)
    return np.where(voiced, _RATE / periods, 0.0)


def find_peaks(recordings: Mapping[str, np.ndarray], frontend: FrontEnd) -> dict[str, Peaks]:
    """The peaks in one speaker's recordings, which are at the front end's rate.

    The paper fits four Gaussians below 4 kHz for adults and three for children. Nobody says which a speaker is,
    so here three are fitted to a band that grows with the pitch, from 3.2 kHz for a man to 4 kHz for a small child.
    """
    plain = FrontEnd(sample_rate=frontend.sample_rate, window_ms=frontend.window_ms, shift_ms=frontend.shift_ms)
    pitches = {key: cepstral_pitch(samples, plain) for key, samples in recordings.items()}
    voiced = np.concatenate([pitch[pitch > 0] for pitch in pitches.values()])
    top = 3200 * (np.median(voiced) / 125) ** 0.25 if len(voiced) else 3200
    hz = np.fft.rfftfreq(plain.fft_size, 1 / plain.sample_rate).astype(np.float32)
    band = (hz > 0) & (hz < top)
    found = {}
    for key, samples in recordings.items():
        bins = spectrogram(samples, plain).bins
        frames = np.flatnonzero(pitches[key][: len(bins)])
        spectra = np.ascontiguousarray(bins[np.ix_(frames, band)])
        found[key] = Peaks(frames, np.sort(fit_gaussians(spectra, hz[band])))
    return found


@kernel
def fit_gaussians(spectra: np.ndarray, hz: np.ndarray) -> np.ndarray:
    """The means of three Gaussians that EM fits to each spectrum, taken as a density (Cui and Alwan 2006, section 3).

    With p the spectrum scaled to a sum of 1, and from an even start, each iteration sets

        r_k(f) = p(f) w_k N(f; m_k, v_k) / Σ_j w_j N(f; m_j, v_j)
        w_k = Σ_f r_k(f),    m_k = Σ_f r_k(f) f / w_k,    v_k = max(Σ_f r_k(f) f² / w_k - m_k², (50 Hz)²)

    Parameters
    ----------
    spectra : (frames, bins), magnitudes
    hz : (bins,), the frequency f of each bin

    Returns
    -------
    (frames, 3), the means m in Hz, unsorted.
    """
    means, shares = np.empty((len(spectra), _PEAKS)), np.empty((_PEAKS, len(hz)), np.float32)
    for frame in range(len(spectra)):
        mean, density = means[frame], spectra[frame] / (spectra[frame].sum() + np.float32(1e-10))
        mean[:] = (np.arange(_PEAKS) + 0.5) * hz[-1] / _PEAKS
        variance, weight = np.full(_PEAKS, (hz[-1] / _PEAKS / 3) ** 2), np.ones(_PEAKS)
        for _ in range(_ITERATIONS):
            total = np.full(len(hz), 1e-30, np.float32)
            for peak in range(_PEAKS):
                height, centre = np.float32(weight[peak] / np.sqrt(variance[peak])), np.float32(mean[peak])
                curvature = np.float32(-0.5 / variance[peak])
                for index in range(len(hz)):
                    shares[peak, index] = height * fast_exp(curvature * (hz[index] - centre) ** 2)
                    total[index] += shares[peak, index]
            for peak in range(_PEAKS):
                mass, first, second = np.float32(1e-12), np.float32(0), np.float32(0)
                for index in range(len(hz)):
                    share = shares[peak, index] / total[index] * density[index]
                    mass, first, second = mass + share, first + share * hz[index], second + share * hz[index] ** 2
                weight[peak], mean[peak] = mass, first / mass
                variance[peak] = max(second / mass - mean[peak] ** 2, _LEAST_VARIANCE)
    return means


def typical_peaks(found: Mapping[str, Peaks], least_frames: int = 10) -> np.ndarray | None:
    """A speaker's three peaks, (3,) in Hz: the mean of the voiced stretches' medians (Cui and Alwan 2006, section 4).

    Unlike in the paper, each stretch is weighted by its length. None with too few voiced frames.
    """
    stretches = []
    for peaks in found.values():
        after_gaps = np.flatnonzero(np.diff(peaks.frames) > 1) + 1
        stretches += [part for part in np.split(peaks.hz, after_gaps) if len(part) >= 3]
    lengths = [len(part) for part in stretches]
    if sum(lengths) < least_frames:
        return None
    return np.average([np.median(part, axis=0) for part in stretches], axis=0, weights=lengths)
