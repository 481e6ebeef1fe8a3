"""Search and alignment ask a model only for a score for each HMM state at each frame of an utterance."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from smallvoice.model.tiles import Gaussians


class Scorer(ABC):
    """A scorer works out the log likelihoods of one utterance, of any length, when they are asked for."""

    @abstractmethod
    def __len__(self) -> int:
        """Return the number of frames."""

    @abstractmethod
    def score(self, frames: range, pdfs: np.ndarray | None) -> np.ndarray:
        """Return a new float32 array of (frames, pdfs) log likelihoods. The frames lie in the utterance.

        A frame's scores must not depend on the range. A term that is the same for all pdfs of a frame changes no path.
        """

    def log_likelihoods(self, frames: slice = slice(None), pdfs: np.ndarray | None = None) -> np.ndarray:
        """Return the (frames, pdfs) log likelihoods of these frames, for all pdfs or for those listed."""
        return self.score(range(len(self))[frames], pdfs)

    @property
    def log_priors(self) -> np.ndarray | None:
        """Return the (pdfs,) log priors that are subtracted from a network's log posteriors, or None without one."""
        return None

    def for_tiles(self) -> tuple[Gaussians, np.ndarray] | None:
        """Return Gaussians and features, if a kernel may score them itself when it finds that it needs a state."""
        return None


@dataclass(frozen=True, eq=False)
class WeightedSum(Scorer):
    """Combine scorers of the same frames by a weighted sum of their log likelihoods."""

    terms: Sequence[tuple[float, Scorer]]

    def __len__(self) -> int:
        return len(self.terms[0][1])

    def score(self, frames: range, pdfs: np.ndarray | None) -> np.ndarray:
        scored = ((weight, each.score(frames, pdfs)) for weight, each in self.terms)
        total, *others = (np.multiply(own, weight, out=own) if weight != 1 else own for weight, own in scored)
        for scores in others:
            total += scores
        return total

    @property
    def log_priors(self) -> np.ndarray | None:
        weighted = [weight * priors for weight, each in self.terms if (priors := each.log_priors) is not None]
        return np.sum(weighted, axis=0) if weighted else None
