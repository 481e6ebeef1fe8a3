"""Whisper's drafts, made and used on the spot."""

from dataclasses import replace

from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.state import State
from smallvoice.audio.samples import resample
from smallvoice.lm.biased import GeneralLm
from smallvoice.pretrained.drafter import Drafter
from smallvoice.pretrained.whisper import RATE
from smallvoice.recognition.model_file import ModelFile
from smallvoice.recognition.redecoding import Redecoder, spoken_drafts
from smallvoice.search.decoder import Decoding


class Drafting:
    """Whisper beside a model's general LM. `whisper` is a model's name on the hub, or its folder."""

    def __init__(self, whisper: str, model_file: ModelFile) -> None:
        self._drafter = Drafter(whisper, model_file.acoustic.language)
        self._general = GeneralLm(model_file.language.trie())

    def redecoder(self, speaker: Speaker, state: State, decoding: Decoding) -> tuple[Speaker, Redecoder]:
        """Draft the utterances that have hypotheses. Return the speaker with the drafts' words, and a second pass."""
        model, keys = speaker.model, filter(state.words, state.hypotheses)
        clips = {key: resample(speaker.recordings[key].samples(), model.frontend.sample_rate, RATE) for key in keys}
        sentences, words = spoken_drafts(self._drafter.drafts(clips), model)
        speaker = replace(speaker, model=model.with_words(words))
        return speaker, Redecoder(self._general, decoding, sentences)
