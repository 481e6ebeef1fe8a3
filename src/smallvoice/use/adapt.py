"""A model for one child, or for a group."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from smallvoice.adapt.stage import Stage
from smallvoice.adapt.state import Note
from smallvoice.errors import InputError
from smallvoice.io.dataset import Utterance, transcripts
from smallvoice.recognizer import Recognizer
from smallvoice.use.pauses import cut_at_pauses
from smallvoice.use.system import System, with_adaptation


def adapt_system(
    system: System,
    recognizer: Recognizer,
    stages: Sequence[Stage],
    utterances: Sequence[Utterance],
    samples: Mapping[str, np.ndarray],
) -> tuple[System, list[Note]]:
    """All speakers count as one, once each has lost their own mean. What has no transcript is recognised first."""
    takes, voices, told = {}, {}, transcripts(u for u in utterances if u.text is not None)
    for u in utterances:
        pieces = [slice(None)] if u.id in told else cut_at_pauses(samples[u.id], system.model.frontend.sample_rate)
        for number, piece in enumerate(pieces):
            key = f"{u.id} {number + 1}" if len(pieces) > 1 else u.id
            takes[key], voices[key] = samples[u.id][piece], u.speaker
    speaker, state = system.listen("all speech", takes, stages, voices)
    if not takes or not any(map(len, speaker.features(state).values())):
        raise InputError("none of the recordings holds any sound; give some speech to adapt to")
    notes: list[Note] = []
    for stage in stages:
        state = stage.prepare(speaker, stage.cleared(speaker, state))
        heard = recognizer.decode(speaker, replace(state, enrolled=tuple(told))) if len(told) < len(takes) else state
        state = stage.estimate(speaker, state.supervised_by({key: told.get(key, heard.words(key)) for key in takes}))
        notes += state.notes
    return with_adaptation(system, state), notes
