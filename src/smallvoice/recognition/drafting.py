"""Whisper's drafts, made and used on the spot."""

from dataclasses import replace
from pathlib import Path

from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.state import State
from smallvoice.audio.samples import resample
from smallvoice.base.errors import InputError
from smallvoice.graphs.language import LanguageKind
from smallvoice.lm.biased import GeneralLm
from smallvoice.pretrained.drafter import Drafter
from smallvoice.pretrained.whisper import RATE
from smallvoice.recognition.model_file import ModelFile
from smallvoice.recognition.redecoding import Redecoder, spoken_drafts
from smallvoice.search.decoder import Decoding


class Drafting:
    """Whisper beside a model's general LM. `whisper` is a model's name on the hub, or its folder."""

    def __init__(self, whisper: str, model_file: ModelFile) -> None:
        self._drafter, self._general = Drafter(whisper), GeneralLm(model_file.language.trie())

    def redecoder(self, speaker: Speaker, state: State, decoding: Decoding) -> tuple[Speaker, Redecoder]:
        """Draft the utterances that have hypotheses. Return the speaker with the drafts' words, and a second pass."""
        model, keys = speaker.model, filter(state.words, state.hypotheses)
        clips = {key: resample(speaker.recordings[key].samples(), model.frontend.sample_rate, RATE) for key in keys}
        sentences, words = spoken_drafts(self._drafter.drafts(clips), model)
        speaker = replace(speaker, model=model.with_words(words))
        return speaker, Redecoder(self._general, decoding, sentences)


def drafting_for(
    whisper: str | None, model_file: ModelFile, language: tuple[LanguageKind, Path] | None
) -> Drafting | None:
    if whisper is None:
        return None
    if language:
        raise InputError(f"{language[1]} and a draft both say what may be said; give one of them")
    return Drafting(whisper, model_file)
