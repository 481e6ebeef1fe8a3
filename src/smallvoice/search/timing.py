"""When each word of a hypothesis was said, and how sure that is."""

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
    """For each word of the best hypothesis, the posterior of the hypotheses that agree with it."""
    posteriors = np.array([hypothesis.posterior for hypothesis in hypotheses])
    best = hypotheses[0].words
    agreement = [
        [word == other for word, other in kaldialign.align(best, hypothesis.words, "") if word]
        for hypothesis in hypotheses
    ]
    return posteriors @ np.array(agreement, float) / posteriors.sum()


def timed_words(hypotheses: Sequence[Hypothesis], word_of_frame: np.ndarray, shift: float) -> list[TimedWord]:
    """`word_of_frame` gives each frame's position in the best hypothesis, or -1. `shift` is in seconds."""
    timed, end = [], 0
    for position, confidence in enumerate(confidences(hypotheses)):
        frames = np.flatnonzero(word_of_frame == position)
        start = frames[0] if len(frames) else end
        end = start + len(frames)
        timed.append(
            TimedWord(hypotheses[0].words[position], float(start * shift), len(frames) * shift, float(confidence))
        )
    return timed


def ctm_line(utterance: str, word: TimedWord) -> str:
    return f"{utterance} 1 {word.start:.2f} {word.duration:.2f} {word.word} {word.confidence:.3f}"
