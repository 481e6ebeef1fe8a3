import re
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from threadpoolctl import ThreadpoolController, threadpool_limits

import smallvoice
from smallvoice.audio.samples import write_audio

PAGE = (Path(__file__).parents[1] / "docs" / "api.md").read_text()


def test_the_documented_examples_run(model_file, child_utterances, tmp_path, monkeypatch):
    words, samples = child_utterances["s50-0"]
    monkeypatch.chdir(tmp_path)
    shutil.copy(model_file, "model.npz")
    write_audio(Path("child.wav"), samples, 16000)
    Path("prompts.txt").write_text(f"one two\n{' '.join(words)}\n")
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)), names)
    assert names["transcript"].text.split() == list(words) == [each.label for each in names["alignment"].words]
    assert names["mfcc"].shape[1] == 39 and np.median(names["f0"][names["f0"] > 0]) == pytest.approx(130, rel=0.1)


def test_every_public_name_is_documented():
    assert all(f"`{name}" in PAGE and getattr(smallvoice, name) for name in smallvoice.__all__)


def test_integers_floats_and_channels_are_alike(child_utterances):
    whole = child_utterances["s50-0"][1].astype(np.int16)
    for other in (whole / 32768, np.column_stack([0 * whole, whole]), whole.astype(np.int32) << 16):
        assert smallvoice.features(other, 16000) == pytest.approx(smallvoice.features(whole, 16000), abs=1e-3)


@pytest.mark.parametrize("samples", [np.zeros((2, 900)), np.full(900, np.nan), ["a"], [1, 2], np.zeros(900)])
def test_bad_samples_are_refused(model_file, samples):
    with pytest.raises(smallvoice.InputError):
        smallvoice.load_model(model_file).align(samples, 16000, "one")


def blas_threads():
    """Return the fewest that a BLAS has, as scipy may have loaded one that smallvoice does not use."""
    return min(each["num_threads"] for each in ThreadpoolController().select(user_api="blas").info())


class Watched:
    """These samples note the threads of BLAS when a call reads them, and first wait for `go`."""

    def __init__(self, samples):
        self.samples, self.reached, self.go = samples, threading.Event(), threading.Event()

    def __array__(self, dtype=None, copy=None):
        self.reached.set()
        assert self.go.wait(20)
        self.threads = blas_threads()
        return self.samples


@pytest.mark.parametrize("name", ["transcribe", "align", "assess", "features", "pitch", "modify"])
def test_a_call_has_one_blas_thread_and_gives_the_callers_back(model_file, child_utterances, name):
    words, samples = child_utterances["s50-0"]
    call = getattr(smallvoice if name in smallvoice.__all__ else smallvoice.load_model(model_file), name)
    text, watched = [" ".join(words)] * (name in ("align", "assess")), Watched(samples / 32768)
    watched.go.set()
    with threadpool_limits(3):
        call(watched, 16000, *text)
        assert (watched.threads, blas_threads()) == (1, 3)
        with pytest.raises(smallvoice.InputError):
            call(np.full(100, np.nan), 16000, *text)
        assert blas_threads() == 3


def test_calls_that_overlap_keep_one_blas_thread_until_the_last_ends():
    first, second = Watched(np.zeros(1600)), Watched(np.zeros(1600))
    with threadpool_limits(3), ThreadPoolExecutor(2) as pool:
        calls = []
        for each in (first, second):
            calls.append(pool.submit(smallvoice.features, each, 16000))
            assert each.reached.wait(20)
        for each, call in zip((first, second), calls, strict=True):
            each.go.set()
            call.result()
        assert (first.threads, second.threads, blas_threads()) == (1, 1, 3)
