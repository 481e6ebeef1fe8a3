"""Find the axes along which people differ most and one person's sounds least, by linear discriminant analysis."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import scipy  # its modules load on first use

from smallvoice.model.network import Weights
from smallvoice.train.too_little import TooLittleSpeech
from smallvoice.voices.model import CHUNK, VoiceModel
from smallvoice.voices.training.conversations import NOBODY
from smallvoice.voices.training.examples import Example, through_microphone

_FEWEST_CHUNKS, _RIDGE, _ROOMS = 5, 0.02, 0.5


def with_space(weights: Weights, dilations: Sequence[int], examples: Sequence[Example], axes: int) -> VoiceModel:
    """Return the model of this network. People are compared within a conversation, where they share the channel."""
    width, rng = len(weights["entry_bias"]), np.random.default_rng(0)
    plain = VoiceModel(weights, np.array(dilations), np.eye(width, dtype=np.float32), np.ones(width), np.ones(width))
    within, between, means = [], [], dict[int, list[np.ndarray]]()
    for features, person in examples:
        steps, pair = plain.steps_of(through_microphone(features, rng)), []
        for each in np.setdiff1d(person, NOBODY).tolist():
            own = steps.vectors[person[steps.places] == each]
            if (count := len(own) // CHUNK) >= _FEWEST_CHUNKS:
                chunks = own[: count * CHUNK].reshape(count, CHUNK, width).mean(axis=1)
                within += list((chunks - chunks.mean(axis=0)) * np.sqrt(count / (count - 1)))
                pair.append(chunks.mean(axis=0))
                means.setdefault(each, []).append(pair[-1])
        between += [one - other for one, other in pairwise(pair)]
    across = [one - other for own in means.values() for one, other in pairwise(own)]
    if not (between and across):
        raise TooLittleSpeech("the network hears too few voices to compare; raise voice_model.hours and its steps")
    noise, people, rooms = (np.transpose(each) @ each / len(each) for each in (within, between, across))
    noise += _RIDGE * np.trace(noise) / width * np.eye(width)
    # The first analysis drops the axes that a microphone or a move in the room changes. The second sets the scale.
    kept = scipy.linalg.eigh(people, noise + _ROOMS * rooms)[1][:, -axes:]
    spreads, turned = scipy.linalg.eigh(kept.T @ people @ kept, kept.T @ noise @ kept)
    kept = (kept @ turned).astype(np.float32)
    return replace(plain, projection=kept, between=spreads, across=np.diag(kept.T @ rooms @ kept))
