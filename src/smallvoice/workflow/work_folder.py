"""Where a training keeps its finished passes, so that it resumes after an interruption."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from smallvoice.workflow.versions import CHECKSUM_BYTES, VERSIONS


def _stamp(path: Path) -> object:
    """As Snakemake judges a file: a small one by its content."""
    status = path.stat()
    return hashlib.sha256(path.read_bytes()).hexdigest() if status.st_size <= CHECKSUM_BYTES else status.st_mtime_ns


def work_folder(model: Path, settings: Iterable[object], inputs: Iterable[Path]) -> Path:
    """Named after the settings and the inputs, so that only the same training resumes from it."""
    stamps = [(str(path), _stamp(path)) for path in inputs]
    identity = (repr((VERSIONS["train"], *settings)), stamps)
    return model.parent / ".work" / hashlib.sha256(repr(identity).encode()).hexdigest()[:16]
