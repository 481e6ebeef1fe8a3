"""Triphones on LDA+MLLT features, with speaker-adaptive training (Gales 1998, 1999)."""

import logging
from dataclasses import replace

import numpy as np
from pydantic import Field

from smallvoice.frontend.settings import FrontEnd
from smallvoice.io.lexicon import Lexicon
from smallvoice.model.acoustic import Model
from smallvoice.model.cmllr import (
    RowStatistics,
    cmllr_statistics,
    covariance_statistics,
    estimate_rows,
    model_statistics,
)
from smallvoice.model.gmm import Posteriors, join_posteriors
from smallvoice.model.projection import splice
from smallvoice.model.transform import apply_affine, free_elements
from smallvoice.parallel import parallel_map
from smallvoice.train.baum_welch import baum_welch, expect, maximise
from smallvoice.train.examples import Example, TrainingSet
from smallvoice.train.lda import estimate_lda
from smallvoice.train.triphone import Triphone, aligner_of

log = logging.getLogger(__name__)

_MLLT_FRAMES = 100_000  # about so many are sampled


class SpeakerAdaptive(Triphone):
    splice: int = Field(3, ge=0, le=10)  # frames on each side
    dimensions: int = Field(40, ge=1, le=200)  # after LDA; at most what splicing gives
    mllt_iterations: tuple[int, ...] = (1, 2, 3, 6, 9)
    cmllr_iterations: tuple[int, ...] = (4, 7, 11, 15)  # none: a plain LDA+MLLT model
    prior_frames: float = Field(100.0, ge=1)  # of each speaker's transform

    def train(self, frontend: FrontEnd, lexicon: Lexicon, data: TrainingSet) -> Model:
        aligner = aligner_of(data)
        labelled = ((splice(e.statics, self.splice), e.alignment.posteriors) for e in data.examples)
        labelled = ((x, p.select(~aligner.topology.is_silence[p.owners])) for x, p in labelled)
        projection = estimate_lda(labelled, aligner.topology.pdfs, self.dimensions)
        model = self.tie_states(replace(aligner, frontend=frontend, projection=projection, first_pass=None), data)

        def transform(iteration: int, model: Model) -> Model:
            if iteration in self.mllt_iterations:
                model = update_mllt(model, data)
            if iteration in self.cmllr_iterations:
                adapt_speakers(model, data, self.prior_frames)
            return model

        model = baum_welch(model, data, self, self.final_sizes(data), before=transform)
        if not any(1 <= iteration <= self.iterations for iteration in self.cmllr_iterations):
            return model
        # The first pass has no transform yet. Its Gaussians are the same ones, learnt from unadapted features.
        unadapted = expect(model, data, observed=lambda example: model.features(example.statics))
        return replace(model, first_pass=maximise(model, unadapted, self).mixtures)


def _speech_shares(model: Model, example: Example) -> Posteriors:
    posteriors = example.alignment.posteriors
    wanted = ~model.topology.is_silence[posteriors.owners]
    return model.mixtures.share_out(example.features, posteriors.select(wanted))[0]


def update_mllt(model: Model, data: TrainingSet) -> Model:
    """Turn the feature space so that diagonal covariances fit it best. Features and means turn with it."""
    assert model.projection is not None

    def gather(shard: list[Example]) -> RowStatistics:
        features = [example.features for example in shard]
        shares = join_posteriors([_speech_shares(model, example) for example in shard], features)
        return covariance_statistics(model.mixtures, np.concatenate(features), shares)

    statistics = data.sample(_MLLT_FRAMES).total(gather)
    free = free_elements("full", len(model.projection), 1)
    free[:, -1] = False
    transform = estimate_rows(statistics, free)
    log.info("MLLT gains %.3f per frame", statistics.gain(transform))
    for example in data.examples:
        example.features = apply_affine(transform, example.features)
    mixtures = replace(model.mixtures, means=apply_affine(transform, model.mixtures.means))
    return replace(model, mixtures=mixtures, projection=transform[:, :-1] @ model.projection)


def adapt_speakers(model: Model, data: TrainingSet, prior_frames: float) -> None:
    """Renew the examples' features, each speaker's through a new transform of the unadapted ones."""
    prior = model_statistics(model.mixtures, model.mixtures.weights).scaled_to(prior_frames)
    free = free_elements("full", model.mixtures.means.shape[1], 1)

    def adapt(examples: list[Example]) -> float:
        unadapted = [model.features(example.statics) for example in examples]
        shares = join_posteriors([_speech_shares(model, example) for example in examples], unadapted)
        statistics = cmllr_statistics(model.mixtures, np.concatenate(unadapted), shares) + prior
        transform = estimate_rows(statistics, free)
        for example, features in zip(examples, unadapted, strict=True):
            example.features = apply_affine(transform, features)
        return statistics.gain(transform)

    log.info("CMLLR gains %.3f per frame", np.mean(list(parallel_map(adapt, data.speakers, data.workers))))
