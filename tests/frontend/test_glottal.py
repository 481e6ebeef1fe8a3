from dataclasses import replace

import numpy as np
import pytest

from planted_vowels import CHILDREN, MEN, RATE, Vowel, drawn_vowels, h1_h2, lf_pulse
from smallvoice.audio.samples import resample
from smallvoice.frontend.cycles import find_cycles
from smallvoice.frontend.glottal import Quotients, lf_harmonics, scale_shapes
from smallvoice.frontend.psts import Change, modify
from smallvoice.frontend.voice import measure_voice

VOICES = [Vowel(120, MEN[1], spacing=1000), Vowel(250, CHILDREN[0])]


@pytest.mark.parametrize("shape", [(0.4, 0.02, 4), (0.65, 0.04, 2.5), (0.9, 0.1, 1.3)])
def test_the_harmonics_are_those_of_the_waveform(shape):
    pulse = lf_pulse(*shape)
    expected = np.fft.rfft(pulse)[1:11] / len(pulse) * np.exp(2j * np.pi * np.arange(1, 11) * (shape[0] - shape[1]))
    np.testing.assert_allclose(lf_harmonics(np.array([shape]), 10)[0], expected, rtol=0.01)


@pytest.mark.parametrize(("rate", "polarity"), [(8000, 1), (16000, 1), (16000, -1), (44100, 1)])
@pytest.mark.parametrize("child", [False, True])
def test_planted_quotients_are_found(child, rate, polarity):
    vowels = drawn_vowels(20, child=child)
    planted = np.array([vowel.shape for vowel in vowels])
    found = np.array([measure_voice(polarity * resample(v.samples(), RATE, rate), rate)[5:] for v in vowels])
    errors = np.abs(found - planted)
    errors[:, 2] /= planted[:, 2]
    assert (np.median(errors, axis=0) < (0.02, 0.007, 0.08)).all()
    assert (np.quantile(errors, 0.9, axis=0) < (0.07, 0.02, 0.2)).all()


@pytest.mark.parametrize("factors", [(0.7, 1, 1), (1.3, 1, 1), (1, 0.5, 1), (1, 2, 1), (1, 1, 0.7), (1, 1, 1.5)])
@pytest.mark.parametrize("vowel", VOICES)
def test_a_change_gives_the_vowel_of_such_a_voice(vowel, factors):
    oq, rq, sq = np.multiply(vowel.shape, factors)
    twin = replace(vowel, shape=(oq, rq * factors[0], sq))
    cycles = find_cycles(vowel.samples(), RATE)
    output = modify(cycles, Change(None, 1, *factors))
    found = measure_voice(output, RATE)
    assert found.oq == pytest.approx(oq, abs=0.05) and found.sq == pytest.approx(sq, rel=0.15)
    assert found.rq == pytest.approx(twin.shape[1], abs=0.01)
    assert h1_h2(output, cycles.pitch) == pytest.approx(h1_h2(twin.samples(), cycles.pitch), abs=1)


@pytest.mark.parametrize(
    ("factors", "expected"),
    [
        ((0.5, 1, 1), (0.3, 0.05, 1.5)),
        ((1, 2, 1), (0.6, 0.2, 1.5)),
        ((1, 1, 2), (0.6, 0.1, 3)),
        ((2, 1, 0.5), (0.98, 0.098 / 0.6, 1.1)),
    ],
)
def test_shapes_are_scaled_as_far_as_there_is_room(factors, expected):
    assert scale_shapes(np.array([[0.6, 0.1, 1.5]]), Quotients(*factors))[0] == pytest.approx(expected)


def test_a_voice_with_too_few_harmonics_has_no_quotients_and_keeps_its_pulse():
    samples = resample(Vowel(500, CHILDREN[0]).samples(), RATE, 8000)
    assert measure_voice(samples, 8000)[5:] == (None, None, None)
    np.testing.assert_allclose(modify(find_cycles(samples, 8000), Change(oq=0.7)), samples, atol=0.5)
