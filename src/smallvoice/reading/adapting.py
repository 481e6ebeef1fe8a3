"""A speaker's recordings under a method that has learnt only from the stretches in which the text is read."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from smallvoice.adapt.speaker import ScoredSpeech, Speaker
from smallvoice.adapt.state import Note, State
from smallvoice.adapt.vtln import Vtln
from smallvoice.audio.pauses import cut_at_pauses
from smallvoice.base.parallel import spread
from smallvoice.reading.passage import Passage
from smallvoice.reading.score_cache import ScoreCache, scored_blocks
from smallvoice.reading.tracking import Tracker, runs
from smallvoice.recognition.chain import Chain, Supervision
from smallvoice.recognition.model_file import ModelFile, Waveforms
from smallvoice.recognition.spoken_forms import words_said
from smallvoice.text.spoken_forms import Token

_ENOUGH = 120.0  # seconds of reading, for a method to learn from
_SEARCHED = (180.0, 400.0)  # seconds into a recording, within which they are looked for at first, and at most
_LITTLE = 0.25  # of the speech. A first search that finds less of the text is made again at a guessed warp.
NOT_ADAPTED = f"the text was not found within {_SEARCHED[-1]:.0f} s, so the method learnt nothing from its words"


class AdaptedRecording(NamedTuple):
    speech: ScoredSpeech
    scores: ScoreCache
    warp: float
    notes: list[str]  # fallbacks of the method


class _Stretch(NamedTuple):
    recording: str
    start: float  # seconds
    end: float
    tokens: Sequence[Token]


def adapted_recordings(
    model_file: ModelFile, chain: Chain, waveforms: Waveforms, passages: Mapping[str, Passage]
) -> Iterator[tuple[str, AdaptedRecording]]:
    """Yield one recording at a time. Long pauses, misreadings and other people's speech have no say in the method."""
    speaker, state = model_file.make_speaker("", waveforms, ())
    stretches: list[_Stretch] = []
    if chain.stages:
        state, stretches = _first_search(model_file, chain, speaker, state, passages)
    if stretches:
        speaker, state = _learn_from(stretches, model_file, chain, speaker, state)
    else:
        speaker = _without_long_pauses(speaker)
    for key, speech in speaker.scored(state).items():
        notes = list(dict.fromkeys(note.event for note in state.notes if note.subject in (speaker.id, key)))
        yield key, AdaptedRecording(speech, ScoreCache(speech.scorer, model_file), state.adjustments[key].warp, notes)


def _without_long_pauses(speaker: Speaker) -> Speaker:
    """Return the speaker with a cepstral mean that the pauses of a long recording do not set."""
    rate = speaker.model.frontend.sample_rate
    sound = {key: cut_at_pauses(each.samples(), rate) for key, each in speaker.recordings.items()}
    return replace(speaker, mean_over={key: [(s.start / rate, s.stop / rate) for s in sound[key]] for key in sound})


def _first_search(
    model_file: ModelFile, chain: Chain, speaker: Speaker, state: State, passages: Mapping[str, Passage]
) -> tuple[State, list[_Stretch]]:
    """Return the state that the method starts from, and the stretches in which the texts are read.

    A voice far from the model's may show little of its text until it is warped. The warp that needs no words is tried.
    """
    most = _SEARCHED[-1] * speaker.model.frontend.sample_rate
    openings = {
        key: speaker.excerpt(key, 0, _SEARCHED[-1]) if len(each.samples()) > most else each
        for key, each in speaker.recordings.items()
    }
    speaker = _without_long_pauses(replace(speaker, recordings=openings))
    stretches, speech = _find_stretches(model_file, speaker, state, passages)
    vtln = next((stage for stage in chain.stages if isinstance(stage, Vtln)), None)
    if vtln and _seconds(stretches) < min(_LITTLE * speech, _ENOUGH):
        warped = vtln.at_guess(speaker, state)
        found, _ = _find_stretches(model_file, speaker, warped, passages)
        if _seconds(found) >= _seconds(stretches):
            state, stretches = warped, found
    return state if stretches else state.noting(Note(speaker.id, NOT_ADAPTED)), stretches


def _seconds(stretches: Sequence[_Stretch]) -> float:
    return sum(each.end - each.start for each in stretches)


def _find_stretches(
    model_file: ModelFile, speaker: Speaker, state: State, passages: Mapping[str, Passage]
) -> tuple[list[_Stretch], float]:
    """Return the first stretches that fit their texts, by a rough search, and the seconds of speech that it met."""
    stretches: list[_Stretch] = []
    speech_seconds = 0.0
    for key, (scorer, times, _) in speaker.scored(state, thinned=True).items():
        tracker, tokens = Tracker(passages[key], times), passages[key].tokens
        for limit in _SEARCHED:
            for scores in scored_blocks(scorer, times.between(0, limit)[tracker.frames :], model_file):
                tracker.advance(scores)
            found = [
                _Stretch(key, times.seconds(start), times.seconds(end), tokens[read.start : read.stop])
                for read, start, end in runs(tracker.spans(), times._replace(frames=tracker.frames), only_fitting=True)
            ]
            if tracker.frames == times.frames or _seconds(stretches) + _seconds(found) >= _ENOUGH:
                break
        speech_seconds += tracker.speech_seconds
        for stretch in found:
            stretches.append(stretch)
            if _seconds(stretches) >= _ENOUGH:
                return stretches, speech_seconds
    return stretches, speech_seconds


def _learn_from(
    stretches: Sequence[_Stretch], model_file: ModelFile, chain: Chain, speaker: Speaker, state: State
) -> tuple[Speaker, State]:
    """Run the method on the stretches, and return the speaker and the state of the whole recordings."""
    named = {str(number): each for number, each in enumerate(stretches)}
    needs_pitch = any(stage.NEEDS_PITCH for stage in chain.stages)
    excerpts = spread(lambda s: speaker.excerpt(s.recording, s.start, s.end, with_pitch=needs_pitch), stretches)
    part, start = replace(speaker, recordings=dict(zip(named, excerpts, strict=True))), state.generalised_to(named)
    said = words_said(part, start, {name: each.tokens for name, each in named.items()}, model_file.usage.align_beam)
    learnt = chain.run(part, start, Supervision(transcripts=said))

    # Each recording gets the typical adjustment of its own stretches, or else that of all.
    state, mean_over = learnt.generalised_to(speaker.recordings), {}
    adjustments = dict(state.adjustments)
    for key in dict.fromkeys(each.recording for each in stretches):
        own = [name for name, each in named.items() if each.recording == key]
        adjustments[key] = State({name: learnt.adjustments[name] for name in own}).typical_adjustment
        mean_over[key] = [(named[name].start, named[name].end) for name in own]
    notes = [replace(n, subject=named[n.subject].recording) if n.subject in named else n for n in learnt.notes]
    return replace(speaker, mean_over=mean_over), replace(state, adjustments=adjustments, notes=tuple(notes))
