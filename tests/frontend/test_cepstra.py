import kaldi_native_fbank as knf
import numpy as np
import pytest

from smallvoice.frontend.cepstra import spectrogram, static_features, warped_features
from smallvoice.frontend.dynamics import add_deltas, normalise
from smallvoice.frontend.settings import Adjustment, FrontEnd


@pytest.mark.parametrize("rate", [8000, 16000])
def test_mfccs_match_kaldi_in_its_htk_mode(rng, rate):
    frontend, samples = FrontEnd(sample_rate=rate, power=True), rng.normal(0, 1000, rate // 2)
    options = knf.MfccOptions()
    options.htk_compat, options.use_energy = True, False
    options.mel_opts.num_bins, options.mel_opts.low_freq = frontend.filters, 0
    frame = options.frame_opts
    frame.samp_freq, frame.dither, frame.window_type, frame.remove_dc_offset = rate, 0, "hamming", False
    peer = knf.OnlineMfcc(options)
    peer.accept_waveform(rate, samples.tolist())
    peer.input_finished()
    expected = np.array([peer.get_frame(n) for n in range(peer.num_frames_ready)])
    found = static_features(spectrogram(samples, frontend), frontend, Adjustment())
    np.testing.assert_allclose(found, expected, atol=5e-3)


@pytest.mark.parametrize(("samples", "frames"), [(0, 0), (100, 0), (800, 3)])
def test_short_silence_gives_finite_features(samples, frames):
    frontend = FrontEnd(variance=True)
    statics = static_features(spectrogram(np.zeros(samples), frontend), frontend, Adjustment(0.8, least_width=300))
    features = add_deltas(normalise([statics], frontend)[0], frontend)
    assert features.shape == (frames, 39) and np.isfinite(features).all()


def test_deltas_of_a_parabola_are_its_derivatives():
    time = np.arange(20.0)
    features = add_deltas(time[:, None] ** 2, FrontEnd())
    np.testing.assert_allclose(features[4:-4, 1:], np.column_stack([2 * time, np.full(20, 2)])[4:-4], rtol=1e-5)


def test_normalisation_by_utterance_and_by_speaker():
    statics = [np.array([[0.0], [2.0]]), np.array([[4.0], [10.0]])]

    def flat(**settings):
        return np.concatenate(normalise(statics, FrontEnd(**settings))).ravel().tolist()

    assert flat(normalise="speaker") == [-4, -2, 0, 6]
    assert flat(normalise="utterance") == [-1, 1, -3, 3]
    assert flat(normalise="utterance", variance=True) == [-1, 1, -1, 1]


@pytest.mark.parametrize("kind", ["mfcc", "cep", "plp"])
def test_many_warps_at_once_equal_each_alone(rng, kind):
    frontend, grid = FrontEnd(kind=kind), (Adjustment(0.7, least_width=250), Adjustment(), Adjustment(1.2))
    spectra = spectrogram(rng.normal(0, 1000, 4000), frontend)
    for found, adjustment in zip(warped_features(spectra, frontend, grid), grid, strict=True):
        np.testing.assert_allclose(found, static_features(spectra, frontend, adjustment), atol=1e-3)
