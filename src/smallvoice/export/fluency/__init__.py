"""What `smallvoice assess` writes: two tables, and a page of running records."""

from collections.abc import Sequence
from pathlib import Path

from smallvoice.export.fluency.page import write_page
from smallvoice.export.fluency.reader import Reader
from smallvoice.export.fluency.tables import write_tables

__all__ = ["FILES", "Reader", "write_assessments"]

FILES = ("words.tsv", "readers.tsv", "report.html")


def write_assessments(out_dir: Path, readers: Sequence[Reader], *, first_minute: bool, audio: bool = True) -> None:
    """Write the `FILES`. Without `audio`, the page holds nobody's voice."""
    write_tables(out_dir, readers)
    write_page(out_dir / "report.html", readers, first_minute=first_minute, audio=audio)
