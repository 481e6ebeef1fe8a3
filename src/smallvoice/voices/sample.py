"""A sample of an adult's voice, by which that adult is known in other recordings."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from smallvoice.audio.samples import read_audio
from smallvoice.base.errors import InputError
from smallvoice.voices.features import RATE, STEP_SECONDS
from smallvoice.voices.model import Steps, VoiceModel, shipped_voice_model
from smallvoice.voices.people import Voiceprint, find_people, voiceprint

SHORTEST = 2.0  # seconds of speech


@dataclass(frozen=True)
class AdultSample:
    voice: Voiceprint


def sample_of(steps: Steps, model: VoiceModel) -> AdultSample:
    """Return the voice that talks most in these steps."""
    shares = find_people(steps, model.between)
    return AdultSample(voiceprint(steps, shares[:, np.argmax(shares.sum(axis=0))]))


def read_adult_sample(path: Path) -> AdultSample:
    """Read a recording of the adult. One that is unreadable or has too little speech is refused."""
    steps = (model := shipped_voice_model()).listen(read_audio(path, RATE), RATE)
    if (seconds := len(steps.places) * STEP_SECONDS) < SHORTEST:
        raise InputError(
            f"{path}: {seconds:.1f} s of speech is too little to know a voice by; "
            "give some 20 s of the adult alone, recorded as the children are"
        )
    return sample_of(steps, model)
