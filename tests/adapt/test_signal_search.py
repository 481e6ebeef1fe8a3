from dataclasses import replace

import numpy as np
import pytest

from helpers import apply_stage, speaker_of, synthetic_speaker, timed_words, training_set
from smallvoice.adapt.registry import make_stage
from smallvoice.base.errors import InputError
from smallvoice.frontend.cycles import find_cycles
from smallvoice.frontend.psts import Change, modify
from smallvoice.frontend.settings import Adjustment, FrontEnd
from smallvoice.train.gmm.flat_start import WholeWord


def advanced(recognizer, speaker, name, **settings):
    plain = recognizer.decode(speaker, speaker.initial_state())
    return plain, apply_stage(recognizer, speaker, plain, make_stage(name, {name: settings}), {})


def test_the_pitch_that_the_model_was_trained_at_is_found(digit_lexicon):
    *teachers, utterances = (synthetic_speaker(seed, age=30, utterances=10, scale=1.0, pitch=280) for seed in range(5))
    lowered = [
        {key: (words, modify(find_cycles(samples, 16000), Change(130))) for key, (words, samples) in each.items()}
        for each in teachers
    ]
    model = WholeWord(iterations=10, gaussians_per_state=1).train(FrontEnd(), digit_lexicon, training_set(lowered))
    speaker = speaker_of(model, utterances)
    state = speaker.initial_state().supervised_by({key: words for key, (words, _) in utterances.items()})
    state = make_stage("pitch", {"pitch": {"values": [190, 130, 250]}}).estimate(speaker, state)
    assert [adjustment.pitch for adjustment in state.adjustments.values()] == [130] * 10
    widened = make_stage("pitchfb", {}).estimate(speaker, state)
    assert all(adjustment.least_width == adjustment.pitch for adjustment in widened.adjustments.values())


def test_slow_speech_is_shortened_more_than_fast_speech(word_model, recognizer):
    durations = []
    for rate in (0.55, 1.3):
        speaker = speaker_of(word_model, synthetic_speaker(8, age=30, utterances=5, scale=1.0, rate=rate))
        _, state = advanced(recognizer, speaker, "rate", values=[0.6, 0.8])
        durations.append(np.mean([adjustment.duration for adjustment in state.adjustments.values()]))
    assert durations[0] < durations[1] - 0.15


def test_word_times_stay_those_of_the_recording(word_model, recognizer):
    speaker = speaker_of(word_model, synthetic_speaker(99, age=30, utterances=1, scale=1.0))
    plain = recognizer.decode(speaker, speaker.initial_state())
    hurried = replace(plain, adjustments=dict.fromkeys(plain.adjustments, Adjustment(duration=0.7)))
    before, after = ([w.start for w in timed_words(recognizer, speaker, s)["s99-0"]] for s in (plain, hurried))
    assert after == pytest.approx(before, abs=0.07)


@pytest.mark.parametrize("name", ["oq", "rq", "sq"])
def test_each_quotient_reaches_the_features(word_model, name):
    speaker = speaker_of(word_model, synthetic_speaker(8, age=30, utterances=1))
    near, far = (speaker.statics("s8-0", Adjustment(**{name: factor})) for factor in (0.99, 0.5))
    plain = speaker.statics("s8-0", Adjustment())
    assert np.abs(far - plain).mean() > 1.5 * np.abs(near - plain).mean()


def test_the_control_resynthesises_every_voiced_utterance_without_hypotheses(word_model):
    speaker = speaker_of(word_model, {**synthetic_speaker(8, age=8, utterances=1), "silent": ((), np.zeros(8000))})
    stage = make_stage("resynthesis", {})
    state = stage.estimate(speaker, speaker.initial_state())

    def distance(key, adjustment):
        return np.abs(speaker.statics(key, adjustment) - speaker.statics(key, Adjustment())).mean()

    assert not stage.NEEDS_HYPOTHESES and distance("silent", state.adjustments["silent"]) == 0
    assert 0.1 < distance("s8-0", state.adjustments["s8-0"]) < distance("s8-0", Adjustment(pitch=130))
    with pytest.raises(InputError, match="via_pitch 5 is out of range"):
        make_stage("resynthesis", {"resynthesis": {"via_pitch": 5}})


def test_silence_is_left_alone_and_bad_values_are_refused(word_model, recognizer):
    _, state = advanced(recognizer, speaker_of(word_model, {"u": ((), np.zeros(8000))}), "pitch")
    assert state.adjustments["u"] == Adjustment() and state.notes[0].event == "no voiced words, signal unchanged"
    with pytest.raises(InputError, match=r"stages\.pitch: pitch 5 is out of range"):
        make_stage("pitch", {"pitch": {"values": [5]}})
