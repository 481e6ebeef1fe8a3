"""Give the words of a hypothesis their confidences, and write them with their times as CTM lines."""

from collections.abc import Sequence
from typing import NamedTuple

import kaldialign
import numpy as np

from smallvoice.search.decoder import Hypothesis


class TimedWord(NamedTuple):
    word: str
    start: float  # seconds
    duration: float
    confidence: float


def confidences(hypotheses: Sequence[Hypothesis]) -> np.ndarray:
    """Return the confidence of each word of the best hypothesis, from 0 to 1: its posterior in the N-best list.

        confidence(i) = Σ_h P(h) [h has word i] / Σ_h P(h)

    A hypothesis h has word i if its edit-distance alignment with the best one puts the same word there.
    """
    posteriors = np.array([hypothesis.posterior for hypothesis in hypotheses])
    best = hypotheses[0].words
    agreement = []
    for hypothesis in hypotheses:
        pairs = kaldialign.align(best, hypothesis.words, "")
        agreement.append([word == other for word, other in pairs if word])  # an insertion has no word of the best
    return posteriors @ np.array(agreement, float) / posteriors.sum()


def ctm_line(utterance: str, word: TimedWord) -> str:
    return f"{utterance} 1 {word.start:.2f} {word.duration:.2f} {word.word} {word.confidence:.3f}"
