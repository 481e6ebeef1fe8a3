import kaldialign
import numpy as np
import pytest

from helpers import speaker_of, synthetic_speaker, timed_words
from smallvoice.search.decoder import Hypothesis
from smallvoice.search.mbr import distances, minimum_risk
from smallvoice.search.timing import confidences


def test_confidence_is_the_share_of_hypotheses_that_agree():
    shares = {"A B C": 0.5, "A X C": 0.3, "B C": 0.2}
    hypotheses = [Hypothesis(tuple(text.split()), 100, 0, share) for text, share in shares.items()]
    assert confidences(hypotheses) == pytest.approx([0.8, 0.7, 1.0])


def test_times_follow_the_audio(word_model, recognizer):
    """Two utterances end to end: their words keep their times, the second's shifted by the first's length."""
    utterances = synthetic_speaker(99, age=30, utterances=2, scale=1.0)
    (first, head), (second, tail) = utterances.values()
    speaker = speaker_of(word_model, utterances | {"both": (first + second, np.concatenate([head, tail]))})
    *parts, both = timed_words(recognizer, speaker, speaker.initial_state()).values()
    assert tuple(word.word for word in both) == first + second
    expected = [
        word.start + offset for part, offset in zip(parts, [0, len(head) / 16000], strict=True) for word in part
    ]
    assert [word.start for word in both] == pytest.approx(expected, abs=0.04)
    # The synthesiser leaves 0.15 to 0.35 s of silence at each end.
    assert 0.1 < both[0].start < 0.45
    assert 0.1 < (len(head) + len(tail)) / 16000 - both[-1].start - both[-1].duration < 0.45


def test_distances_are_those_of_kaldialign(rng):
    strings = [rng.choice(list("ABC"), size).tolist() for size in rng.integers(1, 9, 20)]
    expected = [[kaldialign.edit_distance(one, other)["total"] for other in strings] for one in strings]
    assert distances(strings).tolist() == expected


def test_the_safest_string_need_not_be_the_likeliest():
    errors, costs = distances([["X", "Y"], ["A", "B"], ["A", "C"], []]), -np.log([0.4, 0.3, 0.25, 0.05])
    assert errors.tolist() == [[0, 2, 2, 2], [2, 0, 1, 2], [2, 1, 0, 2], [2, 2, 2, 0]]
    assert [minimum_risk(errors, costs, scale) for scale in (1, 10)] == [1, 0]
