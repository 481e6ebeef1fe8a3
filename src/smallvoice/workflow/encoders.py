"""Where an encoder's output is cached. Front ends that share an encoder share it, and so do sets that overlap."""

import hashlib
import json
import re
from pathlib import Path

from smallvoice.frontend.settings import FrontEnd


def encoder_settings(frontend: FrontEnd) -> str:
    return json.dumps(frontend.model_dump(include={"encoder", "layer", "precision", "sample_rate"}), sort_keys=True)


def encoder_name(frontend: FrontEnd) -> str:
    """Such as `wav2vec2-base-960h_8_1f0c2a`."""
    readable = re.sub(r"[^\w-]", "", Path(frontend.encoder or "").name, flags=re.ASCII)
    return f"{readable}_{frontend.layer}_{hashlib.sha256(encoder_settings(frontend).encode()).hexdigest()[:6]}"


def encoder_stamp(frontend: FrontEnd) -> list[tuple[str, int, int]]:
    """What tells that the files of an encoder's folder have changed. Empty for a Hugging Face id."""
    folder = Path(frontend.encoder or "")
    files = sorted(filter(Path.is_file, folder.glob("*"))) if folder.is_absolute() else []
    return [(path.name, path.stat().st_size, path.stat().st_mtime_ns) for path in files]
