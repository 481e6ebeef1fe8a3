"""Peak alignment with a matrix for each regression class, and MLLR after it (Wang, Cui and Alwan 2006)."""

import logging
from abc import abstractmethod
from dataclasses import replace

import numpy as np
from pydantic import Field

from smallvoice.adapt.mllr import Mllr
from smallvoice.adapt.model_warp import clip_ratio, reference_of, warp_transform
from smallvoice.adapt.peaks import PeakAlignment
from smallvoice.adapt.reference import peak_deviations
from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.state import State
from smallvoice.frontend.cepstral_warp import peak_matrix
from smallvoice.model.acoustic import AcousticModel
from smallvoice.model.phone_classes import UNVOICED, VOICED, gaussians_of
from smallvoice.model.regression_tree import RegressionNode, speech_tree

log = logging.getLogger(__name__)


class ClassPeaks(PeakAlignment):
    """A class's ratio is the speaker's, corrected by how its third peak departs from the training speakers'."""

    peak_frames: float = Field(200, ge=1)  # the voiced frames that give a class its own matrix

    @abstractmethod
    def classes(self, model: AcousticModel) -> RegressionNode: ...

    def measured(self, model: AcousticModel) -> np.ndarray:
        """A mask of the Gaussians whose peaks count."""
        return np.ones(len(model.mixtures.weights), bool)

    def estimate(self, speaker: Speaker, state: State) -> State:
        if pairs := self.peak_pairs(speaker, state):
            model, (theirs, own) = speaker.model, pairs
            found = peak_deviations(speaker, state, speaker.alignments(state, speaker.features(state)))
            deviations = np.stack([found, reference_of(speaker).deviations]) * self.measured(model)[:, None]
            classes, corrections = np.zeros(len(found), np.int32), [0.0]

            def descend(node: RegressionNode, above: float) -> None:
                frames, sums = deviations[:, node.members].sum(axis=1).T
                if frames.min() >= self.peak_frames:
                    own_mean, their_mean = sums / frames
                    above += frames[0] / (frames[0] + self.prior_frames) * (own_mean - their_mean - above)
                    classes[node.members] = len(corrections)
                    corrections.append(above)
                    for child in node.children:
                        descend(child, above)

            for top in self.classes(model).children:
                descend(top, 0.0)
            ratios = clip_ratio(np.outer(np.exp(corrections), own / theirs))
            log.info("%s: ratios by class %s", speaker.id, ratios[:, -1].round(3).tolist())
            matrices = [peak_matrix(model.frontend, theirs, theirs * ratio) for ratio in ratios]
            state = replace(state, mean_transforms=(warp_transform(speaker, state, matrices, classes),))
        return super().estimate(speaker, state)


class PhonePeaks(ClassPeaks):
    """Consonants share the peak of the voiced ones. The vowels are halved by their third peaks, twice over."""

    def measured(self, model: AcousticModel) -> np.ndarray:
        return ~np.isin(np.arange(len(model.mixtures.weights)), gaussians_of(model, UNVOICED))

    def classes(self, model: AcousticModel) -> RegressionNode:
        assert model.reference
        deviations, consonants = model.reference.deviations, UNVOICED | VOICED

        def height(unit: str) -> float:
            frames, total = deviations[gaussians_of(model, {unit})].sum(axis=0)
            return float(total / max(frames, 1))

        def halved(units: list[str], depth: int) -> RegressionNode:
            halves = (units[: len(units) // 2], units[len(units) // 2 :]) if depth and len(units) > 1 else ()
            return RegressionNode(gaussians_of(model, units), tuple(halved(half, depth - 1) for half in halves))

        # Units of other names, such as whole words, hold vowels too.
        others = [unit for unit in model.topology.speech_units if unit not in consonants]
        children = (halved(sorted(others, key=height), 2), RegressionNode(gaussians_of(model, consonants)))
        return RegressionNode(np.concatenate([child.members for child in children]), children)


class MixturePeaks(ClassPeaks):
    def classes(self, model: AcousticModel) -> RegressionNode:
        return speech_tree(model.mixtures, model.topology, self.depth)


class Psat(MixturePeaks):
    mllr: Mllr = Mllr()

    def estimate(self, speaker: Speaker, state: State) -> State:
        return self.mllr.estimate(speaker, super().estimate(speaker, state))
