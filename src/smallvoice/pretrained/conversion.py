"""Convert Whisper's weights to CTranslate2's format in 8 bits, once, and keep them in the user's cache."""

import shutil
import sys
from pathlib import Path
from typing import Any

from filelock import FileLock

from smallvoice.base.errors import InputError
from smallvoice.io.cache import cache_folder
from smallvoice.pretrained.weights import Weights

_FORMAT = 1  # of the folders, in their names


def converted(weights: Weights, layers: int | None) -> Path:
    """Return the folder of the converted model, made if need be. With `layers`, it has only so many of the encoder."""
    folder = cache_folder() / f"whisper{_FORMAT}" / f"{weights.fingerprint[:16]}-{layers or 'whole'}"
    if folder.is_dir():
        return folder
    partial = folder.with_suffix(".partial")
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(folder.with_suffix(".lock")):
            if not folder.is_dir():
                print(f"Converting {weights.name} to 8 bits, once, into {folder}.", file=sys.stderr)
                _convert(weights, layers, partial)
                partial.rename(folder)
    except OSError as error:
        shutil.rmtree(partial, ignore_errors=True)
        raise InputError(
            f"{folder}: cannot be written ({error.strerror}); set SMALLVOICE_CACHE to a folder that can be"
        ) from None
    return folder


def _convert(weights: Weights, layers: int | None, out: Path) -> None:
    import torch
    import transformers
    from ctranslate2.converters import TransformersConverter
    from safetensors import SafetensorError

    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()

    class Converter(TransformersConverter):
        def load_model(self, kind: Any, folder: str, config: Any, **_: Any) -> Any:
            if layers:
                config.encoder_layers, config.decoder_layers = layers, 1  # CTranslate2 insists on a decoder
            options = {"config": config, "dtype": torch.float32, "use_safetensors": True, "output_loading_info": True}
            try:
                network, report = kind.from_pretrained(folder, local_files_only=True, **options)
            except (OSError, RuntimeError, SafetensorError) as error:
                cause = str(error).strip().splitlines()[0]
                raise InputError(f"{folder}: the weights cannot be read ({cause}); download them again") from None
            if missing := sorted(report["missing_keys"]):
                raise InputError(f"{folder}: the weight {missing[0]} is missing; download the model again")
            if layers:  # the learnt gains of this norm belong to the last layer of all
                network.model.encoder.layer_norm.reset_parameters()
            return network

    Converter(str(weights.folder)).convert(str(out), quantization="int8", force=True)
