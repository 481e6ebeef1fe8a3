"""A recording's spectra in pieces, against one spectrogram of the whole."""

from dataclasses import replace

import numpy as np
import pytest

from smallvoice.adapt import spectra
from smallvoice.adapt.speaker import Speaker, Speech
from smallvoice.frontend.cepstra import spectrogram, static_features
from smallvoice.frontend.settings import Adjustment


@pytest.fixture
def speaker(word_model, child_utterances, monkeypatch):
    monkeypatch.setattr(spectra, "_PIECE", 100)
    monkeypatch.setattr(spectra, "_PIECES_KEPT", 5)
    samples = np.concatenate([samples for _, samples in child_utterances.values()])[:120_000]
    return Speaker("", word_model, {"u": Speech.in_memory(samples)})


def test_pieces_and_excerpts_have_the_frames_of_the_whole(speaker):
    frontend, warped = speaker.model.frontend, Adjustment(warp=0.9)
    whole = static_features(spectrogram(speaker.recordings["u"].samples(), frontend), frontend, warped)
    np.testing.assert_allclose(speaker.statics("u", warped), whole, atol=1e-3)
    for start, end in [(0, 0.5), (0.9, 4.2), (4.9, 99)]:
        part = replace(speaker, recordings={"part": speaker.excerpt("u", start, end)})
        times = part.scored(part.initial_state())["part"].times
        first = round(100 * start)
        assert times.seconds(0) == pytest.approx(start + 0.0075)
        np.testing.assert_allclose(part.statics("part", warped), whole[first : round(100 * end)], atol=1e-3)


@pytest.mark.parametrize("duration", [0.77, 1.31])
def test_a_change_of_duration_keeps_the_pieces_in_their_places(speaker, duration):
    plain, changed = (speaker.statics("u", each)[:, -1] for each in (Adjustment(), Adjustment(duration=duration)))
    assert len(changed) == pytest.approx(duration * len(plain), abs=3)
    at_the_same_times = np.interp(np.arange(len(plain)) * duration, np.arange(len(changed)), changed)
    assert np.corrcoef(plain[-300:], at_the_same_times[-300:])[0, 1] > 0.95  # of the loudness
