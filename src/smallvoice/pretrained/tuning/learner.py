"""Learn a change of low rank to each of a pretrained model's linear layers (LoRA; Hu et al. 2022), and merge it in."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from smallvoice.io.atomic import atomic_path
from smallvoice.lexicon.language import Language
from smallvoice.pretrained.devices import has_quick_bfloat16, torch_device
from smallvoice.pretrained.extra import FOR_TUNING, require_extra
from smallvoice.pretrained.tuning.files import WEIGHTS
from smallvoice.pretrained.tuning.letters import CtcObjective
from smallvoice.pretrained.tuning.objective import Clip, Objective
from smallvoice.pretrained.tuning.seq2seq import WhisperObjective
from smallvoice.pretrained.weights import Weights

_LARGEST_GRADIENT = 1.0  # its norm
_SCALE = 2  # of the change, which is LoRA's alpha over its rank
Tensors = dict[str, Any]


class Learner:
    """This holds the frozen model with its adapter, Adam's moments, the adapter's mean and the best mean so far.

    The adapter begins as no change at all. A step learns from few words, so the mean over the steps is much better
    than the last (Polyak and Juditsky 1992). There is no dropout, so a step follows from its clips and its number.
    """

    def __init__(self, parent: Weights, language: Language, *, rank: int, precision: str, seed: int, threads: int):
        require_extra(FOR_TUNING)
        import torch

        torch.set_num_threads(threads)
        self._parent, self._language, self._rank, self._seed = parent, language, rank, seed
        self.device = torch_device()
        if precision == "auto":
            is_quick = torch.cuda.is_bf16_supported(False) if self.device == "cuda" else has_quick_bfloat16()
            precision = "bfloat16" if is_quick else "float32"
        self.precision = precision
        self.objective, adapted = self._load(self.device, precision)
        self._adapter = _adapter_of(adapted)
        self._optimiser = torch.optim.AdamW(self._adapter.values())
        self._mean = _copy_of(self._adapter)
        self.keep_as_best()

    def _load(self, device: str, precision: str) -> tuple[Objective, Any]:
        """Load the parent in that precision, and add a fresh adapter, which peft keeps in 32 bits."""
        import peft
        import torch

        torch.manual_seed(self._seed)
        objective: Objective = (WhisperObjective if self._parent.is_whisper else CtcObjective)(
            self._parent, self._language
        )
        config = peft.LoraConfig(r=self._rank, lora_alpha=_SCALE * self._rank, target_modules=objective.layers)
        return objective, peft.get_peft_model(objective.network.to(device, getattr(torch, precision)), config).eval()

    def fits(self, clips: Sequence[Clip]) -> list[float]:
        import torch

        with torch.no_grad():
            return self.objective.fits(clips)

    def heard(self, clips: Sequence[Clip]) -> str:
        import torch

        with torch.no_grad():
            return self.objective.heard(clips)

    def step(self, packs: Sequence[Sequence[Clip]], learning_rate: float, number: int) -> float:
        """Learn from these clips, and return their loss for each symbol. If that is NaN, nothing was learnt.

        The steps' numbers count from 1, and are their weights in the mean.
        """
        import torch

        symbols, total = sum(len(self.objective.symbols(clip.words)) for pack in packs for clip in pack), 0.0
        self._optimiser.zero_grad()
        rng = np.random.default_rng([self._seed, number])
        for loss in (each / symbols for pack in packs for each in self.objective.losses(pack, rng)):
            loss.backward()
            total += loss.item()
        if not torch.nn.utils.clip_grad_norm_(self._adapter.values(), _LARGEST_GRADIENT).isfinite():
            return float("nan")
        self._optimiser.param_groups[0]["lr"] = learning_rate
        self._optimiser.step()
        for name, each in self._adapter.items():
            self._mean[name].lerp_(each.detach().cpu(), 2 / (number + 1))
        return total

    @contextmanager
    def averaged(self, share: float) -> Iterator[None]:
        """Give the model, for a while, this share of the mean adapter's change (Wortsman et al. 2022)."""
        latest = _copy_of(self._adapter)
        _assign(self._adapter, {name: share**0.5 * each for name, each in self._mean.items()})  # it has two factors
        yield
        _assign(self._adapter, latest)

    def keep_as_best(self) -> None:
        self._best = _copy_of(self._adapter)

    def state(self) -> bytes:
        """Return all that has been learnt, in the format safetensors."""
        import safetensors.torch

        groups = {"adapter": self._adapter, "mean": self._mean, "best": self._best}
        groups |= {str(number): each for number, each in self._optimiser.state_dict()["state"].items()}
        flat = {f"{group}/{name}": each.detach().cpu() for group, own in groups.items() for name, each in own.items()}
        return bytes(safetensors.torch.save(flat))

    def restore(self, state: bytes) -> None:
        import safetensors.torch

        groups: dict[str, Tensors] = {}
        for key, tensor in safetensors.torch.load(state).items():
            group, name = key.split("/")
            groups.setdefault(group, {})[name] = tensor.clone()
        _assign(self._adapter, groups.pop("adapter"))
        self._mean, self._best = groups.pop("mean"), groups.pop("best")
        moments = {int(number): each for number, each in groups.items()}
        self._optimiser.load_state_dict(self._optimiser.state_dict() | {"state": moments})

    def write_best(self, path: Path) -> None:
        """Write the parent's weights in 32 bits, whatever the training's precision, with the best adapter added."""
        _, adapted = self._load("cpu", "float32")
        _assign(_adapter_of(adapted), self._best)
        with atomic_path(path) as partial, tempfile.TemporaryDirectory(dir=path.parent) as folder:
            adapted.merge_and_unload().save_pretrained(folder, max_shard_size="1000GB")
            partial.touch()  # safetensors lets only the owner read its file, whatever the umask
            Path(folder, WEIGHTS).chmod(partial.stat().st_mode)
            Path(folder, WEIGHTS).replace(partial)


def _adapter_of(adapted: Any) -> Tensors:
    return {name: each for name, each in adapted.named_parameters() if each.requires_grad}


def _copy_of(adapter: Mapping[str, Any]) -> Tensors:
    return {name: each.detach().cpu().clone() for name, each in adapter.items()}


def _assign(adapter: Mapping[str, Any], values: Mapping[str, Any]) -> None:
    for name, each in adapter.items():
        each.data.copy_(values[name])
