"""Constrained MLLR applies one affine transform to a speaker's features (Ghai 2011, section 2.5.2)."""

import logging
from dataclasses import replace

from smallvoice.adapt.linear import LinearStage, adaptation_data, mask_for
from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.state import State
from smallvoice.model.cmllr import cmllr_statistics, estimate_rows, identity_prior

log = logging.getLogger(__name__)


class Cmllr(LinearStage):
    """Estimate one affine transform of a speaker's features, x → A x + b (Ghai 2011, equations 2.26 to 2.29).

        [A b] = argmax Σ_tm p_tm (log|det A| + log N(A x_t + b; μ_m, diag(v_m)))

    where p_tm is the posterior of Gaussian m at frame t. The sum includes `prior_frames` frames drawn from the model
    itself, which favour the identity. [A b] has the shape (dimensions, dimensions + 1); see `smallvoice.model.cmllr`.

    With a speaker-adaptive model, a full transform also takes the speaker from its first-pass Gaussians to its own.
    Once the first-pass Gaussians have been transformed, or with a simpler transform, they stay in use.
    """

    def estimate(self, speaker: Speaker, state: State) -> State:
        data = adaptation_data(speaker, state, self.silence_weight, self.weighted)
        shape = self.choose_shape(speaker, data)
        if data and shape:
            if shape == "full" and not any(layer.mean_transforms for layer in state.layers):
                state = replace(state, canonical=True)
            mixtures = speaker.mixtures(state)
            statistics = cmllr_statistics(mixtures, data.features, data.posteriors)
            prior = identity_prior(mixtures).scaled_to(self.prior_frames)
            transform = estimate_rows(statistics + prior, mask_for(speaker, state, shape))
            log.info("%s: %s transform, gain %.3f per frame", speaker.id, shape, statistics.gain(transform))
            state = state.with_feature_transform(transform)
        return self.note_fallback(speaker, state, data, shape)
