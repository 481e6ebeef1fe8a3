import numpy as np
import pytest

from helpers import synthetic_speaker
from smallvoice.audio.samples import read_audio
from smallvoice.frontend.cepstra import spectrogram, static_features
from smallvoice.frontend.cepstral_warp import claes_exact, claes_linear, peak_matrix, source_frequencies
from smallvoice.frontend.dynamics import add_deltas
from smallvoice.frontend.filterbank import biwarp_frequencies
from smallvoice.frontend.settings import Adjustment, FrontEnd
from smallvoice.model.transform import apply_affine, identity

KINDS = [FrontEnd(kind=kind) for kind in ("cep", "mfcc1", "mfcc")] + [FrontEnd(energy="raw", lifter=0)]


@pytest.fixture(scope="module")
def speech(real_data):
    return np.concatenate([read_audio(path, 16000) for path in sorted(real_data("hillenbrand/audio").glob("m*"))[:36]])


def statics(samples, frontend, warp=1.0):
    return static_features(spectrogram(samples, frontend), frontend, Adjustment(warp))


@pytest.mark.parametrize("frontend", KINDS)
def test_no_warp_is_the_identity(frontend, rng):
    vectors = rng.normal(0, 3, (5, 13))
    assert peak_matrix(frontend, [500, 2500], [500, 2500]) == pytest.approx(np.eye(13), abs=1e-5)
    assert claes_linear(frontend, 1.0) == pytest.approx(identity(13), abs=1e-4)
    assert claes_exact(vectors, frontend, 1.0) == pytest.approx(vectors, abs=1e-4)


@pytest.mark.parametrize("frontend", KINDS)
@pytest.mark.parametrize("ratio", [0.9, 1.2])
def test_matrices_come_close_to_a_warped_filterbank(speech, frontend, ratio):
    plain, warped = statics(speech, frontend), statics(speech, frontend, ratio)

    def distance(features):
        return np.var(features - warped, axis=0).sum()

    assert distance(plain @ peak_matrix(frontend, [1], [ratio]).T) < 0.4 * distance(plain)
    assert distance(apply_affine(claes_linear(frontend, ratio), plain)) < 0.4 * distance(plain)
    assert distance(claes_exact(plain, frontend, ratio)) < 0.4 * distance(plain)


def test_the_linear_map_approaches_the_exact_one():
    [(_, samples)], frontend = synthetic_speaker(0, age=30, utterances=1).values(), FrontEnd()
    plain = statics(samples, frontend).astype(float)
    gaps = [
        np.abs(apply_affine(claes_linear(frontend, ratio), plain) - claes_exact(plain, frontend, ratio)).mean()
        for ratio in (1.04, 1.01, 1.001)
    ]
    assert gaps[0] > 2 * gaps[1] > 10 * gaps[2]


def test_aligned_peaks_meet():
    assert source_frequencies(np.array([700, 3200, 5700]), [500, 2500], [700, 3200]) == pytest.approx([500, 2500, 4500])


def test_the_biwarp_inverts_equation_8():
    hz = np.array([300.0, 1000, 3000, 6000])
    warped = ((1 - hz / 8000) * 0.8 + hz / 8000 * 0.86) * hz
    assert biwarp_frequencies(warped, FrontEnd(), 0.8, 0.86) == pytest.approx(hz, abs=0.1)


def test_cep_is_the_plain_cepstrum(rng):
    frontend = FrontEnd(kind="cep", filters=255, lifter=0)
    spectra = spectrogram(np.convolve(rng.normal(0, 1000, 4000), [1, 0.9, 0.5]), frontend)
    expected = np.fft.irfft(np.log(spectra.bins))[:, 1:5].mean(axis=0) * np.sqrt(2 * 255)
    assert static_features(spectra, frontend, Adjustment())[:, :4].mean(axis=0) == pytest.approx(expected, abs=0.4)


def test_first_differences():
    assert add_deltas(np.array([[1.0], [4], [9]]), FrontEnd(delta_window=0)).tolist() == [
        [1, 0, 0],
        [4, 3, 3],
        [9, 5, 2],
    ]
