"""Whole-word and monophone models from a flat start, where every state begins as the Gaussian of all data."""

from typing import Annotated

import numpy as np
from pydantic import Field

from smallvoice.errors import InputError, unknown_name
from smallvoice.frontend.dynamics import add_deltas
from smallvoice.frontend.settings import FrontEnd
from smallvoice.io.lexicon import Lexicon, phones_of
from smallvoice.model.acoustic import Model
from smallvoice.model.gmm import Mixtures
from smallvoice.model.topology import Topology, context_free_topology
from smallvoice.train.baum_welch import Trainer, baum_welch, build_graphs
from smallvoice.train.examples import TrainingSet
from smallvoice.train.sizes import MONOPHONE_GAUSSIANS, Size
from smallvoice.train.update import share_gaussians

StateCount = Annotated[int, Field(ge=1, le=64)]


class FlatStart(Trainer):
    # Alignments that turn sharp too soon stay crowded in a few states. So the acoustic scores are scaled by this
    # at first, and reach full weight when the mixtures start to grow (Ueda and Nakano 1998).
    first_scale: float = Field(0.03, gt=0, le=1)


class WholeWord(FlatStart):
    """A model for each word that both the transcripts and the lexicon have (Ghai 2011, section 2.3.1)."""

    states: StateCount = 16
    gaussians_per_state: int = Field(5, ge=1)
    silence_gaussians: int = Field(6, ge=1)

    def train(self, frontend: FrontEnd, lexicon: Lexicon, data: TrainingSet) -> Model:
        words = sorted({word for example in data.examples for word in example.words if word in lexicon})
        topology = context_free_topology(dict.fromkeys(words, self.states), short_pause=True)
        model = flat_model(frontend, {word: {(word,): 1.0} for word in words}, topology, data)
        sizes = np.where(topology.is_silence, self.silence_gaussians, self.gaussians_per_state)
        return baum_welch(model, data, self, lambda _: sizes.copy(), first_scale=self.first_scale)


class Monophone(FlatStart):
    states: StateCount = 3
    phone_states: dict[str, StateCount] = Field(default_factory=dict)  # phones with another number
    gaussians: Size = 2500  # in all

    def train(self, frontend: FrontEnd, lexicon: Lexicon, data: TrainingSet) -> Model:
        states = dict.fromkeys(phones_of(lexicon), self.states)
        for phone in self.phone_states.keys() - states:
            raise InputError(f"phone_states: {unknown_name('phone', phone, states)}")
        topology = context_free_topology(states | self.phone_states, short_pause=False)
        model = flat_model(frontend, lexicon, topology, data)
        return baum_welch(
            model,
            data,
            self,
            lambda occupancy: share_gaussians(occupancy, MONOPHONE_GAUSSIANS.resolve(self.gaussians, data)),
            first_scale=self.first_scale,
        )


def flat_mixtures(pdfs: int, data: TrainingSet) -> Mixtures:
    frames = max(sum(len(example.features) for example in data.examples), 1)
    mean = sum(example.features.sum(axis=0, dtype=np.float64) for example in data.examples) / frames
    variance = sum(np.square(example.features - mean).sum(axis=0) for example in data.examples) / frames
    return Mixtures(np.arange(pdfs + 1), np.ones(pdfs), np.tile(mean, (pdfs, 1)), np.tile(variance + 1e-6, (pdfs, 1)))


def flat_model(frontend: FrontEnd, lexicon: Lexicon, topology: Topology, data: TrainingSet) -> Model:
    """The untrained model. The examples get their features and graphs for it."""
    for example in data.examples:
        example.features = add_deltas(example.statics, frontend)
    mixtures = flat_mixtures(topology.pdfs, data)
    model = Model(frontend, lexicon, topology, mixtures, np.where(topology.is_silence, 0.9, 0.6))
    build_graphs(model, data)
    return model
