"""Pretrained models by themselves, against the pipeline of transformers."""

import shutil

import numpy as np
import pytest

from smallvoice.audio.samples import FULL_SCALE, read_audio
from smallvoice.base.errors import InputError
from smallvoice.lexicon.language import ENGLISH
from smallvoice.pretrained.recogniser import pretrained_recogniser, recogniser_weights
from smallvoice.pretrained.weights import find_weights
from smallvoice.scoring.wer import count_errors

CTC = "facebook/wav2vec2-base-960h"


@pytest.mark.parametrize(("name", "most"), [(CTC, 0), ("openai/whisper-tiny", 2)])
def test_the_words_are_those_of_the_models_own_library(real_data, name, most):
    import transformers

    samples = read_audio(min(real_data("timit_sample").glob("*/*_sa1.flac")), 16000)
    expected = transformers.pipeline("automatic-speech-recognition", str(find_weights(name).folder))(
        samples / FULL_SCALE
    )
    found = pretrained_recogniser(name, ENGLISH).texts({"said": samples, "silent": np.zeros(8000), "none": samples[:0]})
    errors = count_errors(ENGLISH.words(expected["text"]), ENGLISH.words(found["said"]))
    assert errors.words > 8 and errors.count <= most and found["silent"] == found["none"] == ""


def test_an_encoder_without_letters_is_refused(tmp_path):
    config = (find_weights(CTC).folder / "config.json").read_text()
    (tmp_path / "config.json").write_text(config.replace("ForCTC", "ForPreTraining"))
    shutil.copy(tmp_path / "config.json", tmp_path / "model.safetensors")
    with pytest.raises(InputError, match="gives no text"):
        recogniser_weights(str(tmp_path))
