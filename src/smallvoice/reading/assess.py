"""Recordings of reading, and the texts that were to be read, into running records."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache

from smallvoice.quality.measure import measure
from smallvoice.reading.adapting import AdaptedRecording, adapted_recordings
from smallvoice.reading.attempts import Aside, follow
from smallvoice.reading.course import Course, trace
from smallvoice.reading.doubt import in_doubt
from smallvoice.reading.ear import Ear
from smallvoice.reading.marks import Rules, RunningRecord
from smallvoice.reading.passage import Passage
from smallvoice.reading.scores import scored_alone
from smallvoice.reading.sound import sound_of
from smallvoice.reading.texts import Text
from smallvoice.reading.told import Adult, without
from smallvoice.reading.verdicts import judge
from smallvoice.reading.whose import Whose, whose_voices, with_voices
from smallvoice.recognition.chain import Chain
from smallvoice.recognition.costs import TextKind
from smallvoice.recognition.model_file import ModelFile, Waveforms
from smallvoice.recognition.recognizer import Recognizer
from smallvoice.search.decoder import Decoder
from smallvoice.voices.sample import AdultSample

_BRIEF = 1.2  # seconds of all of a speaker's recordings. The cepstral mean of less is that of the word itself.
TOO_BRIEF = "from so little sound the mark is often wrong; put all of a child's recordings into one folder"
_MANY_OTHER_WORDS = 3, 0.25  # so many words, and this share of the tries, that do not fit call for a second search
# The second search is taken if it has so many times the first one's evidence. It times wrong words better, but it also
# finds some words in the talk around an accurate reading.
_NEARLY, _CLEARLY = 0.8, 1.25


def adapted(
    model_file: ModelFile,
    chain: Chain,
    waveforms: Waveforms,
    texts: Mapping[str, Text],
    *,
    is_list: bool = False,
    turns: Mapping[str, Sequence[Aside]] | None = None,
) -> Iterator[tuple[str, AdaptedRecording]]:
    """Yield one speaker's recordings under the method, which has learnt from the right words of any kind of reader.

    An adult's `turns` are taken out of them.
    """
    kind: TextKind = "list" if is_list else "miscues"
    helped, rate = turns or dict.fromkeys(waveforms, ()), model_file.acoustic.frontend.sample_rate
    passages = {key: Passage(texts[key].tokens, model_file, kind, helped=helped[key]) for key in waveforms}
    own = {key: without(samples, helped[key], rate) for key, samples in waveforms.items()}
    return adapted_recordings(model_file, chain, own, passages)


def course_of(ear: Ear, text: Text, *, is_list: bool, adult: Adult | None = None) -> Course:
    """Follow the reader as a fluent one, and if much does not fit, again as one whose wrong words keep their places."""
    recording, model_file = ear.recording, ear.model_file

    def followed(kind: TextKind) -> Course:
        passage = Passage(text.tokens, model_file, kind, helped=adult.turns if adult else ())
        reading = scored_alone(follow(recording, passage), recording, model_file)
        if adult:
            attempts = [*reading.attempts, *adult.told(reading, text.tokens)]
            reading = replace(reading, attempts=sorted(attempts, key=lambda each: each.start))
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
    sample: AdultSample | None = None,
    one_voice: bool = False,
) -> Mapping[str, RunningRecord]:
    """Take a running record of each of one speaker's recordings.

    Unless there is only `one_voice`, an adult's turns are looked for, with any `sample` of her. If there are any, the
    speaker is heard again without them, so that the method learns from the child alone.

    The recogniser only says what was heard in place of a word, or beyond the text, and is not built until then.
    """
    model, rate = model_file.acoustic, model_file.acoustic.frontend.sample_rate

    @cache
    def decoder() -> Decoder:
        return Decoder((own := recognizer()).graph, model.loops, own.decoding)

    whose = dict.fromkeys(waveforms, Whose())
    sounds = {key: measure(samples, rate, model.frontend.top_hz) for key, samples in waveforms.items()}
    is_brief = sum(map(len, waveforms.values())) < _BRIEF * rate

    def records(*, finds_voices: bool) -> dict[str, RunningRecord]:
        results, turns = {}, {key: each.turns for key, each in whose.items()}
        for key, recording in adapted(model_file, chain, waveforms, texts, is_list=rules.is_list, turns=turns):
            text, samples = texts[key], waveforms[key]
            ear = Ear(recording, text.tokens, model_file, decoder)
            adult = Adult(samples, turns[key], model_file, chain) if turns[key] else None
            course = course_of(ear, text, is_list=rules.is_list, adult=adult)
            record = judge(course, text, rules, sound_of(recording.speech.samples(), rate), ear, turns[key])
            if finds_voices:
                whose[key] = whose_voices(recording, course, model_file, sample)
            record = with_voices(in_doubt(record, sounds[key]), whose[key])
            notes = (*recording.notes, *[TOO_BRIEF] * is_brief)
            results[key] = replace(record, duration=len(samples) / rate, notes=notes)
        return results

    results = records(finds_voices=not one_voice)
    return records(finds_voices=False) if any(each.turns for each in whose.values()) else results
