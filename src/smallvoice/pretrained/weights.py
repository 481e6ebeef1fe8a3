"""Find pretrained weights as a local folder. This is the only module that asks the Hugging Face hub for anything.

Libraries are handed the folder and never the name. So they cannot go to the hub on their own, as transformers does to
have weights converted.
"""

import hashlib
import json
import os
import re
import sys
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from smallvoice.base.errors import InputError
from smallvoice.io.atomic import write_lines
from smallvoice.io.cache import cache_folder
from smallvoice.pretrained.extra import require_extra

_FILES = ["*.json", "model.safetensors", "model-*-of-*.safetensors"]  # no pickles, and no code
_HUB_NAME = re.compile(r"(\w[\w.-]*/)?\w[\w.-]*", re.ASCII)
_COMMIT = re.compile(r"[0-9a-f]{40}")


@dataclass(frozen=True)
class Weights:
    name: str  # as the user or the model file gave it
    folder: Path

    @property
    def revision(self) -> str | None:
        """Return the commit on the hub, which names the folder in its cache, or None for any other folder."""
        return self.folder.name if _COMMIT.fullmatch(self.folder.name) else None

    @cached_property
    def config(self) -> dict[str, Any]:
        try:
            return dict(json.loads((self.folder / "config.json").read_bytes()))
        except (ValueError, TypeError):
            raise InputError(f"{self.folder / 'config.json'}: it is damaged; download it again") from None

    @property
    def is_whisper(self) -> bool:
        return self.config.get("model_type") == "whisper"

    @cached_property
    def fingerprint(self) -> str:
        """Return the SHA-256 of the weights' file, as the hub shows it, or for several files that of their digests."""
        digests = [_digest(path) for path in _weight_files(self.folder)]
        return digests[0] if len(digests) == 1 else hashlib.sha256(" ".join(digests).encode()).hexdigest()


def find_weights(name: str, revision: str | None = None, fingerprint: str | None = None) -> Weights:
    """Find weights in a folder or in the hub's cache, or else download them.

    Weights with another fingerprint are refused.
    """
    require_extra()
    if (Path(name) / "config.json").is_file() or not _HUB_NAME.fullmatch(name):
        weights = Weights(name, _checked_folder(Path(name)))
    else:
        weights = Weights(name, _cached(name, revision, fingerprint) or _downloaded(name, revision))
    if fingerprint and weights.fingerprint != fingerprint:
        wanted = f"the revision {revision}" if revision else "the weights that it was trained with"
        raise InputError(
            f"{weights.folder}: these weights have the SHA-256 {weights.fingerprint[:12]}, and the model needs "
            f"{fingerprint[:12]}; get {wanted}, and name its folder with --encoder"
        )
    return weights


def _weight_files(folder: Path) -> list[Path]:
    return sorted(folder.glob(_FILES[1])) or sorted(folder.glob(_FILES[2]))


def _checked_folder(folder: Path) -> Path:
    if not (folder / "config.json").is_file():
        raise InputError(f"{folder}: no config.json here; name a model's folder, or its Hugging Face id")
    if not _weight_files(folder):
        raise InputError(f"{folder}: no model.safetensors here; get that file, as pickles are not read")
    return folder.resolve()


def _is_whole(folder: Path) -> bool:
    """Tell whether a folder of the hub's cache has all the files that are needed.

    Others may have fetched only a part of a model, and a download may have been cut short.
    """
    needed = ["config.json", "preprocessor_config.json"]
    if not all((folder / name).is_file() for name in needed) or not (files := _weight_files(folder)):
        return False
    if Weights("", folder).is_whisper and not (folder / "tokenizer.json").is_file():
        return False
    return "-of-" not in files[0].stem or len(files) == int(files[0].stem.rpartition("-")[2])


def _cached(name: str, revision: str | None, fingerprint: str | None) -> Path | None:
    """Return the model's folder in the hub's cache, or None.

    Another revision serves too if none is asked for, or if it has the same weights.
    """
    from huggingface_hub import constants, try_to_load_from_cache

    with suppress(ValueError):  # not a name that the hub allows
        config = try_to_load_from_cache(name, "config.json", revision=revision)
        if isinstance(config, str) and _is_whole(Path(config).parent):
            return Path(config).parent
    for folder in sorted(Path(constants.HF_HUB_CACHE, f"models--{name.replace('/', '--')}").glob("snapshots/*")):
        if _is_whole(folder) and (Weights(name, folder).fingerprint == fingerprint if fingerprint else not revision):
            return folder
    return None


def _downloaded(name: str, revision: str | None) -> Path:
    import huggingface_hub as hub

    options: dict[str, Any] = {"revision": revision, "allow_patterns": _FILES}
    try:
        files = hub.snapshot_download(name, dry_run=True, tqdm_class=_without_bars(), **options)
        if not any(file.filename.endswith(".safetensors") for file in files):
            raise InputError(f"{name}: it has no model.safetensors, and pickles are not read; choose another model")
        megabytes = sum(file.file_size or 0 for file in files if file.will_download) / 1e6
        print(f"Downloading {name}, {megabytes:.0f} MB, into {hub.constants.HF_HUB_CACHE}.", file=sys.stderr)
        return Path(hub.snapshot_download(name, **options))
    except InputError:
        raise
    except Exception as error:  # the hub's client lets those of its HTTP library through, and has changed that library
        cause = " ".join(str(error.__cause__ or error).split())[:200] or type(error).__name__
        raise InputError(
            f"{name}: no such folder, and it cannot be downloaded ({cause}); check the name, the network and the room "
            f"on disk. Or run `hf download {name}{f' --revision {revision}' if revision else ''} --local-dir FOLDER` "
            "on a machine that has a network, and give a copy of that folder with --encoder or --draft"
        ) from None


def _without_bars() -> type:
    from huggingface_hub.utils import tqdm

    class Silent(tqdm):
        def __init__(self, *args: Any, **options: Any) -> None:
            super().__init__(*args, **options | {"disable": True})

    return Silent


def _digest(path: Path) -> str:
    """Return a file's SHA-256. It is remembered while the file stays as it is, since a gigabyte takes seconds."""
    path = path.resolve()
    status = path.stat()
    stamp = os.fsencode(f"{path} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}")
    memo = cache_folder() / "digests" / hashlib.sha256(stamp).hexdigest()
    with suppress(OSError):
        return memo.read_text().strip()
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    with suppress(InputError, OSError):
        write_lines(memo, [digest])
    return digest
