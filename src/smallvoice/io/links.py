"""Explain a symbolic link that leads nowhere, as when a drive is not mounted."""

import os
from pathlib import Path


def broken_link(path: Path) -> str | None:
    """Return the cause and the remedy if the path is a link to nothing, and otherwise None."""
    if not os.path.islink(path) or os.path.exists(path):
        return None
    return f"a link whose target, {os.readlink(path)}, is missing; restore or mount the target, or remove the link"
