import numpy as np
import pytest

from smallvoice.audio.samples import write_audio
from smallvoice.base.errors import raise_problems
from smallvoice.data.sources import inspect_data


@pytest.fixture
def read(tmp_path):
    """The speaker, text and times of each utterance of a recording of ten seconds, with a transcript of this suffix."""
    write_audio(tmp_path / "a.wav", np.arange(80000) % 99, 8000)

    def run(suffix=None, content=None):
        if content is not None:
            (tmp_path / f"a{suffix}").write_bytes(content.encode() if isinstance(content, str) else content)
        problems = []
        run.data = inspect_data(tmp_path, problems)
        raise_problems(problems)
        return [(u.speaker, u.text, u.start, u.end) for u in run.data.utterances]

    return run
