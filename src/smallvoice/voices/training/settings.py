"""The settings of a recipe's model of voices."""

from pydantic import Field

from smallvoice.base.settings import Settings
from smallvoice.train.network.descent import PARTS, Dilations


class VoiceTraining(Settings):
    train: str = "train"  # a set of children and adults
    hours: float = Field(15, gt=0, le=1000)  # of simulated conversation
    melodies: int = Field(2, ge=0, le=10)  # further ones for each utterance
    width: int = Field(80, ge=4, le=1024)
    hidden: int = Field(144, ge=1, le=4096)
    dilations: Dilations = (1, 1, 2, 3, 4)
    axes: int = Field(24, ge=1, le=1024)  # along which voices are compared
    steps: int = Field(3000, ge=1)
    stretches: int = Field(48, ge=PARTS, multiple_of=PARTS)
    learning_rate: float = Field(0.006, gt=0, le=0.1)
    seed: int = Field(0, ge=0)
