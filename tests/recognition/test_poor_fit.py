import numpy as np
import pytest

from smallvoice.recognition.goodness import MEASURES
from smallvoice.recognition.transcribe import POOR_FIT, Recognition, note_poor_fit
from smallvoice.search.timing import TimedWord


@pytest.mark.parametrize(
    ("clips", "expected"),  # of each: its words, their confidence, and their phones' log posterior
    [
        ([(4, 0.5, -2.15)], [False]),  # so few words may fit so badly by chance
        ([(40, 0.5, -2.15)], [True]),
        ([(4, 0.5, -2.15)] * 10 + [(0, 0, 0)], [True] * 10 + [False]),
        ([(4, 0.5, -2.5), (100, 0.5, -1.3)], [True, False]),
        ([(2, 0.2, -1.3)], [False]),
        ([(40, 0.2, -1.3)], [True]),
    ],
)
def test_fewer_words_must_fit_worse_to_be_noted(clips, expected):
    results = [
        Recognition([TimedWord("A", 0, 1, confidence)] * words, measures=[np.full(len(MEASURES), fit)] * words)
        for words, confidence, fit in clips
    ]
    note_poor_fit(results)
    assert [POOR_FIT in each.notes for each in results] == expected
