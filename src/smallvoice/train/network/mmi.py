"""Train for maximum mutual information (MMI) between a stretch and its labels, without lattices (Povey et al. 2016)."""

from dataclasses import dataclass

import numpy as np
from pydantic import Field

from smallvoice.base.settings import Settings
from smallvoice.train.network.backpropagation import UNLABELLED, Criterion, aligned, cross_entropy
from smallvoice.train.network.denominator import Denominator
from smallvoice.train.network.stretches import Batches

_DRAWS, _STRETCHES = 64, 64  # so many times so many stretches, two hours, are counted for the denominator


class Mmi(Settings):
    scale: float = Field(0.15, gt=0, le=2)  # on the log likelihoods
    boost: float = Field(0.1, ge=0, le=2)  # added to each wrong pdf's scaled score (Povey et al. 2008)
    cross_entropy: float = Field(0.03, gt=0, le=1)  # its share in the loss, which keeps the outputs near posteriors


@dataclass(frozen=True, eq=False)
class SequenceLoss:
    """This `Criterion` is a weighted sum of the cross-entropy and of the boosted -log P(labels | stretch):

        log Σ_paths P(path) exp(score + boost · wrong steps) - log Σ_right paths P(path) exp(score)

    A path's score is the sum of scale · (log posterior - log prior) over its labelled steps. At the others, any pdf is
    right.
    """

    settings: Mmi
    denominator: Denominator
    log_priors: np.ndarray  # (pdfs,)

    def __call__(self, log_posteriors: np.ndarray, targets: np.ndarray) -> tuple[float, np.ndarray]:
        settings, right = self.settings, aligned(targets)[..., None]
        labelled = right != UNLABELLED
        scores = settings.scale * (log_posteriors - self.log_priors.astype(log_posteriors.dtype)) * labelled
        is_wrong = (np.arange(scores.shape[2]) != right) & labelled
        of_all, expected = self.denominator.occupancies(np.where(is_wrong, scores + settings.boost, scores))
        of_right, wanted = self.denominator.occupancies(np.where(is_wrong, -np.inf, scores))
        # Both posteriors sum to 1 at each step, so the softmax passes their difference on as it is.
        share, (loss, errors) = settings.cross_entropy, cross_entropy(log_posteriors, targets)
        errors = share * errors + (1 - share) * settings.scale * (expected - wanted) * labelled
        return share * loss + (1 - share) * (of_all - of_right), errors


def criterion_of(mmi: Mmi | None, speech: Batches, log_priors: np.ndarray, jitter: float) -> Criterion:
    """Return the cross-entropy, or MMI with a denominator that is counted from stretches like those that are learnt."""
    if not mmi:
        return cross_entropy
    rng = np.random.default_rng(0)
    targets = np.hstack([aligned(speech.batch(_STRETCHES, 1, jitter, rng)[1]) for _ in range(_DRAWS)])
    return SequenceLoss(mmi, Denominator.estimate(targets, len(log_priors)), log_priors)
