"""A model of the release 9a965e7 holds peaks that followed the pitch. Peak alignment still finds the vocal tract."""

from pathlib import Path

import pytest

from helpers import speaker_of, synthetic_speaker
from released.store import MODELS
from smallvoice.adapt.registry import make_stage
from smallvoice.model.acoustic import load_model
from smallvoice.recognition.chain import Chain, Supervision

MODEL = Path(__file__).parent / "9a965e7" / MODELS[0]
TRAINING_SCALE = 1.07  # synthetic men and women


@pytest.mark.parametrize("name", ["peaks", "peaks_group"])
@pytest.mark.parametrize(("scale", "pitch"), [(1.07, 160), (1.3, 130), (1.3, 280)])
def test_the_ratio_is_that_of_the_formant_scales(name, scale, pitch):
    speaker = speaker_of(load_model(MODEL), synthetic_speaker(0, age=10, utterances=6, scale=scale, pitch=pitch))
    stage = make_stage(name, {}).for_group(lambda: [speaker])
    model_peaks, speaker_peaks = stage.peak_pairs(speaker, speaker.initial_state())
    assert speaker_peaks / model_peaks == pytest.approx([scale / TRAINING_SCALE], rel=0.04)


def test_all_classes_take_one_ratio_and_that_is_noted():
    spoken = synthetic_speaker(0, age=10, utterances=6)
    speaker, words = speaker_of(load_model(MODEL), spoken), {key: words for key, (words, _) in spoken.items()}
    plain, by_class = (
        Chain([make_stage(name, {})], list).run(speaker, speaker.initial_state(), Supervision(transcripts=words))
        for name in ("peaks", "peaks_mixture")
    )
    assert speaker.mixtures(by_class).means == pytest.approx(speaker.mixtures(plain).means)
    assert [note.event for note in by_class.notes] == ["one ratio for all classes"]
