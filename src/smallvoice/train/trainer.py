"""A type of model is its settings, and a function from a training set to an acoustic model."""

from abc import abstractmethod
from typing import ClassVar

from smallvoice.base.settings import Settings
from smallvoice.frontend.settings import FrontEnd
from smallvoice.lexicon.lexicon import Lexicon
from smallvoice.model.acoustic import AcousticModel
from smallvoice.train.data.chunks import TrainingSet


class Trainer(Settings):
    PROJECTED: ClassVar[bool] = False  # whether the model's features come from an LDA

    @property
    @abstractmethod
    def passes(self) -> int:
        """Return how many passes over the data `train` makes."""

    @property
    def final_minutes(self) -> float:
        """Return the CPU minutes that training takes beyond its passes, on a slow machine."""
        return 0

    @abstractmethod
    def train(self, frontend: FrontEnd, lexicon: Lexicon, data: TrainingSet) -> AcousticModel: ...
