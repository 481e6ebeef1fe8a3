"""Recordings of reading, and the texts that were to be read, into running records."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache

from smallvoice.quality.measure import measure
from smallvoice.reading.adapting import AdaptedRecording, adapted_recordings
from smallvoice.reading.attempts import follow
from smallvoice.reading.course import Course, trace
from smallvoice.reading.doubt import in_doubt
from smallvoice.reading.ear import Ear
from smallvoice.reading.marks import Rules, RunningRecord
from smallvoice.reading.passage import Passage
from smallvoice.reading.scores import scored_alone
from smallvoice.reading.sound import sound_of
from smallvoice.reading.texts import Text
from smallvoice.reading.verdicts import judge
from smallvoice.recognition.chain import Chain
from smallvoice.recognition.costs import TextKind
from smallvoice.recognition.model_file import ModelFile, Waveforms
from smallvoice.recognition.recognizer import Recognizer
from smallvoice.search.decoder import Decoder

_BRIEF = 1.2  # seconds of all of a speaker's recordings. The cepstral mean of less is that of the word itself.
TOO_BRIEF = "from so little sound the mark is often wrong; put all of a child's recordings into one folder"
_MANY_OTHER_WORDS = 3, 0.25  # so many words, and this share of the tries, that do not fit call for a second search
# The second search is taken if it has so many times the first one's evidence. It times wrong words better, but it also
# finds some words in the talk around an accurate reading.
_NEARLY, _CLEARLY = 0.8, 1.25


def adapted(
    model_file: ModelFile, chain: Chain, waveforms: Waveforms, texts: Mapping[str, Text], *, is_list: bool = False
) -> Iterator[tuple[str, AdaptedRecording]]:
    """Yield one speaker's recordings under the method, which has learnt from the right words of any kind of reader."""
    passages = {key: Passage(texts[key].tokens, model_file, "list" if is_list else "miscues") for key in waveforms}
    return adapted_recordings(model_file, chain, waveforms, passages)


def course_of(ear: Ear, text: Text, *, is_list: bool) -> Course:
    """Follow the reader as a fluent one, and if much does not fit, again as one whose wrong words keep their places."""
    recording, model_file = ear.recording, ear.model_file

    def followed(kind: TextKind) -> Course:
        reading = scored_alone(follow(recording, Passage(text.tokens, model_file, kind)), recording, model_file)
        return trace(reading, text, ear.sounds, is_list=is_list)

    if is_list:
        return followed("list")
    fluent = followed("passage")
    if fluent.other_words < max(_MANY_OTHER_WORDS[0], _MANY_OTHER_WORDS[1] * len(fluent.tries)):
        return fluent
    weak = followed("miscues")
    return weak if weak.evidence >= (_CLEARLY if fluent.is_accurate else _NEARLY) * fluent.evidence else fluent


def assess_speaker(
    model_file: ModelFile,
    recognizer: Callable[[], Recognizer],
    chain: Chain,
    waveforms: Waveforms,
    texts: Mapping[str, Text],
    rules: Rules,
) -> Mapping[str, RunningRecord]:
    """Take a running record of each of one speaker's recordings.

    The recogniser only says what was heard in place of a word, or beyond the text, and is not built until then.
    """
    model, results = model_file.acoustic, {}

    @cache
    def decoder() -> Decoder:
        return Decoder((own := recognizer()).graph, model.loops, own.decoding)

    for key, recording in adapted(model_file, chain, waveforms, texts, is_list=rules.is_list):
        text, rate = texts[key], model.frontend.sample_rate
        ear = Ear(recording, text.tokens, model_file, decoder)
        course = course_of(ear, text, is_list=rules.is_list)
        record = judge(course, text, rules, sound_of(recording.speech.samples(), rate), ear)
        record = in_doubt(record, measure(waveforms[key], rate, model.frontend.top_hz))
        notes = [*recording.notes, *[TOO_BRIEF] * (sum(map(len, waveforms.values())) < _BRIEF * rate)]
        results[key] = replace(record, duration=len(waveforms[key]) / rate, notes=tuple(notes))
    return results
