"""A hidden layer of a pretrained speech encoder. This is the only module that imports torch, and only on use."""

import importlib.metadata
import importlib.util
import math
import os
import threading
from functools import lru_cache
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from smallvoice.errors import InputError
from smallvoice.frontend.kind import FrontEndKind
from smallvoice.frontend.settings import Adjustment, FrontEnd
from smallvoice.io.audio import FULL_SCALE, resample

_PIECE, _CONTEXT = 16.0, 2.0  # seconds that are kept of a piece of long audio, and that it has more on each side
_UNUSED = {"masked_spec_embed"}  # a weight that serves only the encoder's own training
_LOADING = threading.Lock()


class EncoderAlone(FrontEndKind):
    """No coefficients of its own: the encoder's frames, which can join any kind, are all that it has."""

    CHANNELS: ClassVar = None
    USES_SPECTRUM: ClassVar = False
    CEPSTRAL: ClassVar = False

    def check(self, frontend: FrontEnd) -> None:
        if not frontend.encoder:
            raise ValueError("the kind ssl needs an encoder; name one, or leave the key out")

    def width(self, frontend: FrontEnd) -> int:
        return 0

    def coefficients(self, bins: np.ndarray, frontend: FrontEnd, adjustment: Adjustment) -> np.ndarray:
        return np.zeros((len(bins), 0), np.float32)


def require_extra() -> None:
    found = all(map(importlib.util.find_spec, ("torch", "transformers")))
    if not found or tuple(map(int, importlib.metadata.version("torch").split(".")[:2])) < (2, 13):
        raise InputError(
            "a front end with an encoder needs torch 2.13 or later, and transformers; "
            "install the extra smallvoice[ssl], in a checkout with: pip install '.[ssl]'"
        )


def _pretrained(kind: Any, name: str, **options: Any) -> Any:
    """From the local cache if it is there, since the nodes of a cluster often have no network."""
    try:
        return kind.from_pretrained(name, local_files_only=True, trust_remote_code=False, **options)
    except OSError:
        return kind.from_pretrained(name, trust_remote_code=False, **options)


def _load(name: str, layer: int) -> tuple[Any, Any]:
    """The network up to that layer, and what prepares samples for it."""
    import torch
    import transformers

    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    if Path(name).is_absolute() and not Path(name, "config.json").is_file():
        raise InputError(f"{name}: no config.json here; name the encoder's folder, or its Hugging Face id")
    try:
        config = _pretrained(transformers.AutoConfig, name)
        if not hasattr(config, "conv_stride"):
            raise InputError(f"{name}: a '{config.model_type}' model; name one of the wav2vec 2.0 or HuBERT family")
        if layer > config.num_hidden_layers:
            raise InputError(f"{name}: no layer {layer}; choose one up to {config.num_hidden_layers}")
        config.num_hidden_layers = layer
        options = {"config": config, "use_safetensors": True, "output_loading_info": True}
        network, report = _pretrained(transformers.AutoModel, name, **options)
        preparer = _pretrained(transformers.AutoFeatureExtractor, name)
    except (OSError, ValueError) as error:
        cause = str(error).strip().splitlines()[0]
        raise InputError(
            f"{name}: the encoder cannot be loaded ({cause}); check its name, the network, and that it has safetensors"
        ) from None
    if missing := sorted(set(report["missing_keys"]) - _UNUSED):
        raise InputError(f"{name}: the weight {missing[0]} is missing; download the encoder again")
    if getattr(config, "do_stable_layer_norm", False):  # this norm belongs after the last layer of all
        network.encoder.layer_norm = torch.nn.Identity()
    return network.eval(), preparer


class _Encoder:
    def __init__(self, name: str, layer: int, precision: str) -> None:
        require_extra()
        # oneDNN keeps kernels for each length of input that it has met. Unbounded, they grow to over a gigabyte.
        os.environ.setdefault("LRU_CACHE_CAPACITY", "16")
        os.environ.setdefault("ONEDNN_PRIMITIVE_CACHE_CAPACITY", "64")
        import torch

        network, self.preparer = _load(name, layer)
        self.device = "cuda" if torch.cuda.is_available() else "cpu"
        if precision == "auto":  # without instructions of its own, bfloat16 is far slower
            quick = self.device == "cpu" and any(map(torch.cpu.get_capabilities().get, ("avx512_bf16", "amx_bf16")))
            precision = "bfloat16" if quick else "float32"
        self.dtype = getattr(torch, precision)
        self.network = network.to(self.device, self.dtype)
        self.rate, self.width = self.preparer.sampling_rate, network.config.hidden_size
        self.hop = math.prod(network.config.conv_stride)

    def piece(self, samples: np.ndarray) -> np.ndarray:
        import torch

        if threading.current_thread() is not threading.main_thread():  # a worker, which has one core
            torch.set_num_threads(1)
        padded = np.pad(samples / FULL_SCALE, (0, max(2 * self.hop - len(samples), 0)))
        given = self.preparer(padded, sampling_rate=self.rate, return_tensors="pt").input_values
        with torch.inference_mode():
            return self.network(given.to(self.device, self.dtype)).last_hidden_state[0].float().cpu().numpy()

    def whole(self, samples: np.ndarray) -> np.ndarray:
        """Attention costs the square of the length, so long audio goes in overlapping pieces."""
        kept, context = (round(seconds * self.rate / self.hop) for seconds in (_PIECE, _CONTEXT))
        firsts = range(0, max(len(samples) // self.hop - context, 1), kept)
        parts = []
        for first in firsts:
            start, end = max(first - context, 0), first + kept + context + 1
            frames = self.piece(samples[start * self.hop : end * self.hop])[first - start :]
            parts.append(frames if first == firsts[-1] else frames[:kept])
        return np.concatenate(parts)


_encoder = lru_cache(maxsize=2)(_Encoder)


def encode(samples: np.ndarray, frontend: FrontEnd) -> np.ndarray:
    """(the encoder's own frames, its width), for samples at the front end's rate. Digital silence gives zeros."""
    assert frontend.encoder
    with _LOADING:
        encoder = _encoder(frontend.encoder, frontend.layer, frontend.precision)
    if (samples == samples[:1]).all():  # constant, or empty
        return np.zeros((1, encoder.width), np.float32)
    return encoder.whole(resample(samples, frontend.sample_rate, encoder.rate))
