"""The settings under a model's key `lora`."""

from typing import Literal

from pydantic import Field

from smallvoice.base.settings import Settings


class Lora(Settings):
    rank: int = Field(16, ge=1, le=512)
    epochs: int = Field(3, ge=1, le=1000)
    windows: int = Field(2, ge=1, le=1024)  # of up to 30 s, in a step
    learning_rate: float = Field(4e-4, gt=0, le=1)
    caution: float = Field(0.25, ge=0, lt=1)  # the share of the change that is taken back
    held_out: float = Field(0.1, gt=0, le=0.5)  # the share of the speakers who decide which weights are kept
    checks: int = Field(4, ge=1, le=1000)  # how often those speakers are recognised, at even distances
    patience: int = Field(3, ge=1)  # checks in a row without a gain, after which the training stops
    least_fit: float | None = Field(0.25, lt=1)  # of a transcript that is learnt from; None: they are not judged
    precision: Literal["auto", "float32", "bfloat16"] = "auto"
    seed: int = Field(0, ge=0)
