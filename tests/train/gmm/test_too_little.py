"""A speaker-adaptive model is refused where it would be singular or useless."""

import pytest

from helpers import training_set
from smallvoice.frontend.settings import FrontEnd
from smallvoice.model.acoustic import load_model
from smallvoice.train.gmm.sat import SpeakerAdaptive
from smallvoice.train.too_little import TooLittleSpeech


@pytest.fixture
def train(digit_lexicon, model_file):
    def run(spoken, **settings):
        data = training_set([spoken], aligner=load_model(model_file))
        return SpeakerAdaptive(iterations=2, garbage_gaussians=2, **settings).train(FrontEnd(), digit_lexicon, data)

    return run


def test_the_speech_that_is_needed_follows_the_dimensions(men, train):
    few = dict(list(men[0].items())[:5])
    with pytest.raises(TooLittleSpeech, match=r"has \d\.\d s without its pauses, and 40 dimensions need 20.0 s"):
        train(few)
    assert len(train(few, dimensions=8).projection) == 8


def test_copies_of_one_word_are_no_more_speech(men, train):
    words, samples = men[0]["s0-0"]
    with pytest.raises(TooLittleSpeech, match="too little varied speech"):
        train({str(n): (words[:1], samples[: len(samples) // 3]) for n in range(150)})
