"""Transcripts for the recordings that `align` gets without one."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from smallvoice.cli.inputs import speakers_waveforms
from smallvoice.cli.speakers import cost_of, each_speaker
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.recognition.drafting import Drafting
from smallvoice.recognition.model_file import ModelFile
from smallvoice.recognition.transcribe import Recognition, recognizer_for, transcribe_speaker, unsupervised


def automatic_texts(
    model_file: ModelFile, data: DataSet, whisper: str, method: str | None, lexicon: Path | None, cores: int | None
) -> dict[str, str]:
    """For each utterance that has no transcript. The text is empty if no words were heard."""
    data = replace(data, utterances=tuple(u for u in data.utterances if u.text is None))
    if not data.utterances:
        return {}
    drafting, rate = Drafting(whisper, model_file), model_file.acoustic.frontend.sample_rate
    model_file, recognizer = recognizer_for(model_file, None, lexicon)
    chain = model_file.chain(unsupervised(model_file.stages(method)), lambda: speakers_waveforms(data, rate))

    def recognise(utterances: Sequence[Utterance]) -> dict[str, Recognition]:
        waveforms = ((u.id, u.samples(rate)) for u in utterances)
        return transcribe_speaker(model_file, recognizer, chain, waveforms, drafting)

    found = each_speaker(recognise, data, cores, cost_of(model_file.acoustic, chain.stages, drafted=True))
    return {u.id: _typed(found.get(u.id, Recognition())) for u in data.utterances}


def _typed(recognition: Recognition) -> str:
    """In lower case, but for the word I."""
    return re.sub(r"(?<!\S)i(?=$|[ '])", "I", " ".join(each.word for each in recognition.words).lower())
