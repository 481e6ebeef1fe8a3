"""Where an encoder's output is cached. Front ends that share an encoder share it, and so do sets that overlap."""

import hashlib
import json
import re
from collections.abc import Iterable
from pathlib import Path

from smallvoice.errors import InputError
from smallvoice.frontend.encoder import weights_of
from smallvoice.frontend.settings import FrontEnd
from smallvoice.io.atomic import write_lines

_IDENTITY = ("encoder_revision", "encoder_sha256")
TOGETHER = "_together"  # ends the name of a folder in which each speaker's utterances were heard in a row
_RECORD = "weights.json"  # beside an archive


def encoder_settings(frontend: FrontEnd, name: str = "") -> str:
    """For the folder of that name."""
    keys = {"encoder", "layer", "precision", "sample_rate", *_IDENTITY}
    settings = frontend.model_dump(include=keys, exclude_none=True)
    return json.dumps(settings | ({"together": True} if name.endswith(TOGETHER) else {}), sort_keys=True)


def encoder_name(frontend: FrontEnd) -> str:
    """Such as `wav2vec2-base-960h_8_1f0c2a`."""
    readable = re.sub(r"[^\w-]", "", Path(frontend.encoder or "").name, flags=re.ASCII)
    return f"{readable}_{frontend.layer}_{hashlib.sha256(encoder_settings(frontend).encode()).hexdigest()[:6]}"


def folder_stamp(weights: str) -> list[tuple[str, int, int]]:
    """What tells that the files in a folder of weights have changed. Empty for a Hugging Face id."""
    folder = Path(weights)
    files = sorted(filter(Path.is_file, folder.glob("*"))) if folder.is_absolute() else []
    return [(path.name, path.stat().st_size, path.stat().st_mtime_ns) for path in files]


def record_weights(ark: Path, frontend: FrontEnd) -> None:
    weights = weights_of(frontend)
    identity = dict(zip(_IDENTITY, (weights.revision, weights.fingerprint), strict=True))
    write_lines(ark.with_name(_RECORD), [json.dumps(identity)])


def with_recorded_weights(frontend: FrontEnd, arks: Iterable[Path]) -> FrontEnd:
    """The front end, tied to the weights that made these archives. Those of the first release do not say."""
    for record in filter(Path.exists, (ark.with_name(_RECORD) for ark in arks)):
        identity = json.loads(record.read_bytes())
        if frontend.encoder_sha256 not in (None, identity["encoder_sha256"]):
            raise InputError(
                f"{record.parent}: other weights of {frontend.encoder} made this than the model's other features; "
                f"delete {record.parent.parent}, and run again"
            )
        frontend = frontend.model_copy(update=identity)
    return frontend
