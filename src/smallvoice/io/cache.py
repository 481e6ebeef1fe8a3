"""What can be made again is kept in the user's cache folder."""

import os
from pathlib import Path


def cache_folder() -> Path:
    default = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "smallvoice")
    return Path(os.environ.get("SMALLVOICE_CACHE") or default)
