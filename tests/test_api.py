import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import smallvoice
from smallvoice.io.audio import write_audio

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
