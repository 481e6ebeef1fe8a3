"""Where an encoder's output is cached. Front ends that share an encoder share it, and so do sets that overlap."""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from smallvoice.base.errors import InputError
from smallvoice.data.digests import digest_of_json
from smallvoice.frontend.encoder import weights_of
from smallvoice.frontend.settings import FrontEnd
from smallvoice.io.atomic import write_lines

_IDENTITY = ("encoder_revision", "encoder_sha256")
TOGETHER = "_together"  # ends the name of a folder in which each speaker's utterances were heard in a row
_RECORD = "weights.json"  # beside an archive


def encoder_settings(frontend: FrontEnd, name: str = "") -> dict[str, Any]:
    """Return the settings of the step that fills the folder of that name."""
    keys = {"encoder", "layer", "precision", "sample_rate", *_IDENTITY}
    settings = frontend.model_dump(include=keys, exclude_none=True)
    return settings | ({"together": True} if name.endswith(TOGETHER) else {})


def encoder_name(frontend: FrontEnd) -> str:
    """Return the name of an encoder's folder, such as `wav2vec2-base-960h_8_1f0c2a`."""
    readable = re.sub(r"[^\w-]", "", Path(frontend.encoder or "").name, flags=re.ASCII)
    return f"{readable}_{frontend.layer}_{digest_of_json(encoder_settings(frontend))[:6]}"


def weight_files(weights: str | None) -> list[str]:
    """Return the files in a folder of weights, and none for a name on the hub."""
    folder = Path(weights or "")
    return sorted(str(path) for path in folder.glob("*") if path.is_file()) if folder.is_absolute() else []


def record_weights(ark: Path, frontend: FrontEnd) -> None:
    weights = weights_of(frontend)
    identity = dict(zip(_IDENTITY, (weights.revision, weights.fingerprint), strict=True))
    write_lines(ark.with_name(_RECORD), [json.dumps(identity | {"layer": frontend.layer})])


def with_recorded_weights(frontend: FrontEnd, arks: Iterable[Path]) -> FrontEnd:
    """Return the front end, tied to the weights that made these archives. The first release's do not say."""
    for record in filter(Path.exists, (ark.with_name(_RECORD) for ark in arks)):
        identity = json.loads(record.read_bytes())
        if (layer := identity.pop("layer", frontend.layer)) != frontend.layer:
            raise InputError(f"{record.parent} holds layer {layer}, and the model needs {frontend.layer}; encode that")
        if frontend.encoder_sha256 not in (None, identity["encoder_sha256"]):
            raise InputError(
                f"{record.parent}: other weights of {frontend.encoder} made this than the model's other features; "
                f"delete {record.parent.parent}, and run again"
            )
        frontend = frontend.model_copy(update=identity)
    return frontend
