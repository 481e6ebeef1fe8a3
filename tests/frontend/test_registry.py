import numpy as np
import pytest

import smallvoice
from smallvoice.adapt.registry import incompatibility, make_stage
from smallvoice.frontend.registry import FRONT_ENDS
from smallvoice.frontend.settings import FrontEnd
from smallvoice.frontend.traits import TRAITS, Traits


def strongest_bins(bins, frontend, adjustment):
    strongest = np.argsort(-bins, axis=1)[:, : frontend.filters]
    return (strongest * frontend.sample_rate / frontend.fft_size).astype(np.float32)


def test_every_kind_has_traits_and_a_function():
    assert TRAITS.keys() == FRONT_ENDS.keys()


def test_a_new_front_end_is_a_function_and_its_traits(monkeypatch):
    monkeypatch.setitem(FRONT_ENDS, "strongest", strongest_bins)
    monkeypatch.setitem(TRAITS, "strongest", Traits(channels=None, cepstral=False))
    settings = {"kind": "strongest", "filters": 2, "energy": "none", "normalise": "none", "deltas": 0}
    tone = np.sin(2 * np.pi * 1010 * np.arange(8000) / 16000)
    assert smallvoice.features(tone, 16000, settings=settings)[10] == pytest.approx([1000, 1031.25])
    frontend = FrontEnd(**settings)
    refused = {
        n for n in ("vtln", "cmllr", "pitchfb", "truncate") if incompatibility(make_stage(n, {}), frontend, 0, 0)
    }
    assert refused == {"pitchfb", "truncate"}
