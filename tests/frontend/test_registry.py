import numpy as np
import pytest

import smallvoice
from smallvoice.adapt.registry import incompatibility, make_stage
from smallvoice.frontend.kind import FrontEndKind
from smallvoice.frontend.registry import FRONT_ENDS
from smallvoice.frontend.settings import FrontEnd


class StrongestBin(FrontEndKind):
    CHANNELS, CEPSTRAL = None, False

    def width(self, frontend):
        return 1

    def coefficients(self, bins, frontend, adjustment):
        return (bins.argmax(axis=1, keepdims=True) * frontend.sample_rate / frontend.fft_size).astype(np.float32)


def test_a_new_front_end_is_a_class_and_a_line_of_the_registry(monkeypatch):
    monkeypatch.setitem(FRONT_ENDS, "strongest", StrongestBin())
    tone, settings = np.sin(2 * np.pi * 1000 * np.arange(8000) / 16000), {"kind": "strongest", "normalise": "none"}
    assert smallvoice.features(tone, 16000, settings=settings)[10] == pytest.approx([1000, 0, 0])
    frontend = FrontEnd(**settings)
    refused = {
        n for n in ("vtln", "cmllr", "pitchfb", "truncate") if incompatibility(make_stage(n, {}), frontend, 0, 0)
    }
    assert refused == {"pitchfb", "truncate"}
