import io
import re
import sys

import numpy as np
import pytest
from rich.progress import Progress

from smallvoice.audio.samples import write_audio


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize("command", ["transcribe", "align"])
def test_the_bar_of_one_long_recording_fills_step_by_step(
    cli, model_file, child_utterances, tmp_path, monkeypatch, command
):
    said = list(child_utterances.values()) * 4
    write_audio(tmp_path / "a.wav", np.concatenate([samples for _, samples in said]), 16000)
    (tmp_path / "a.txt").write_text(" ".join(word for words, _ in said for word in words))
    shares, update = [], Progress.update

    def watched(bar, task, **amounts):
        update(bar, task, **amounts)
        shares.append(bar.tasks[0].completed / bar.tasks[0].total)
        bar.refresh()

    monkeypatch.setattr(Progress, "update", watched)
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setenv("TERM", "xterm")
    out = [tmp_path / "out"] if command == "align" else []
    assert cli(command, model_file, tmp_path / "a.wav", *out, "--method", "vtln+cmllr")[0] == 0
    assert min(shares) < 0.6 and max(shares) == pytest.approx(1, abs=0.05)
    assert re.search(r"\d:\d\d:\d\d\S* left", terminal.getvalue())
