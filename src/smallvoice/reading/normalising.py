"""A speaker's recordings under a method that has learnt only from the stretches in which the text is read."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from smallvoice.adapt.state import State
from smallvoice.audio.pauses import cut_at_pauses, with_room_tone
from smallvoice.base.parallel import meanwhile
from smallvoice.reading.hearing import Heard, Statics, statics_of
from smallvoice.reading.passage import Passage
from smallvoice.reading.tracking import runs, track
from smallvoice.recognition.chain import Chain, Supervision
from smallvoice.recognition.model_file import ModelFile, Waveforms
from smallvoice.recognition.spoken_forms import words_said
from smallvoice.text.readings import Token

_ENOUGH = 12_000  # frames of reading, for a method to learn from
_SEARCHED = (18_000, 40_000)  # frames into a recording, within which they are looked for at first, and at most


class Normalised(NamedTuple):
    heard: Heard
    warp: float
    notes: list[str]  # fallbacks of the method


class _Stretch(NamedTuple):
    recording: str
    samples: np.ndarray
    tokens: list[Token]


def normalised(
    model_file: ModelFile, chain: Chain, waveforms: Waveforms, passages: Mapping[str, Passage]
) -> Iterator[tuple[str, Normalised]]:
    """One recording at a time. Long pauses, misreadings and other people's speech have no say in the estimates."""
    rate, lm_weight = model_file.acoustic.frontend.sample_rate, model_file.usage.lm_weight
    waveforms = {key: with_room_tone(samples, rate) for key, samples in waveforms.items()}
    hidden = {}
    if model_file.acoustic.encoder_network:  # each recording is encoded once and whole, and not again in stretches
        hidden = model_file.make_speaker("", waveforms, ())[0].hidden(waveforms)
        model_file = replace(model_file, acoustic=replace(model_file.acoustic, encoder_network=None))
    speaker, state = model_file.make_speaker("", {}, ())[0], model_file.initial_state(waveforms)
    statics = meanwhile(
        lambda: {key: statics_of(speaker.model, each, state.adjustments[key]) for key, each in waveforms.items()},
        lambda: [passages[key].graph for key in waveforms],
    )
    basis = [part for key in statics for part in _sound(statics[key], waveforms[key], rate)]

    stretches: dict[str, _Stretch] = {}
    frames = 0
    for key in waveforms if chain.stages else ():
        if frames < _ENOUGH:
            for count in _SEARCHED:
                start, passage = statics[key].first(count), passages[key]
                heard = Heard.under(speaker, state, key, start, basis, lm_weight, thinned=True)
                heard = replace(heard, hidden=hidden.get(key))
                found = runs(track(heard, passage, cost=0), len(start.frames), only_fitting=True)
                if len(statics[key].frames) <= count or frames + sum(run.end - run.start for run in found) >= _ENOUGH:
                    break
            for run in found:
                if frames < _ENOUGH:
                    frames += run.end - run.start
                    first, last = (round(rate * time) for time in (start.times[run.start], start.times[run.end]))
                    tokens = list(passage.tokens[run.tokens.start : run.tokens.stop])
                    stretches[str(len(stretches))] = _Stretch(key, waveforms[key][first:last], tokens)

    events: dict[str, list[str]] = {key: [] for key in waveforms}
    if stretches:
        speaker, learnt = model_file.make_speaker(
            "", {name: each.samples for name, each in stretches.items()}, chain.stages
        )
        transcripts = {name: each.tokens for name, each in stretches.items()}
        said = words_said(speaker, learnt, transcripts, model_file.usage.align_beam)
        learnt = chain.run(speaker, learnt, Supervision(transcripts=said))
        basis = [speaker.usable_statics(*each) for each in learnt.adjustments.items()]
        state = _for_recordings(learnt, stretches, waveforms)
        for note in learnt.notes:
            for key in [stretches[note.subject].recording] if note.subject in stretches else waveforms:
                events[key].append(note.event)
    for key, samples in waveforms.items():
        own = statics_of(speaker.model, samples, state.adjustments[key]) if stretches else statics[key]
        heard = replace(Heard.under(speaker, state, key, own, basis, lm_weight), hidden=hidden.get(key))
        yield key, Normalised(heard, state.adjustments[key].warp, list(dict.fromkeys(events[key])))


def _sound(statics: Statics, samples: np.ndarray, rate: int) -> list[np.ndarray]:
    """The frames without the long pauses of a long recording, which would otherwise set the cepstral mean."""
    spans = (
        np.searchsorted(statics.times, [each.start / rate, each.stop / rate]) for each in cut_at_pauses(samples, rate)
    )
    return [statics.frames[first:last] for first, last in spans]


def _for_recordings(learnt: State, stretches: Mapping[str, _Stretch], waveforms: Waveforms) -> State:
    """Each recording gets the typical adjustment of its own stretches, or else that of all."""
    state, own = learnt.generalised_to(waveforms), dict[str, dict]()
    for name, stretch in stretches.items():
        own.setdefault(stretch.recording, {})[name] = learnt.adjustments[name]
    typical = {key: State(adjustments).typical_adjustment for key, adjustments in own.items()}
    return replace(state, adjustments={**state.adjustments, **typical})
