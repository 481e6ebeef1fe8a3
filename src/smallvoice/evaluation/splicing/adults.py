"""An adult's recordings, made to sound as if she sat beside a child."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import scipy

from smallvoice.corpora.surroundings import filtered
from smallvoice.evaluation.splicing.material import RATE, Child, Sentence
from smallvoice.frontend.cycles import find_cycles
from smallvoice.frontend.psts import Change, modify
from smallvoice.train.data.degradation import room_response

_RAISED = 1.25  # times her own pitch, as in talk to a small child
_BANDS = (300, 800, 1600, 3200, 5000, 7500)  # Hz: the edges of those in which two microphones are made alike
_MOST_TILT = 10.0  # dB, by which a band is changed against the others
_REVERBERATION, _SNR = (0.2, 0.4), 35.0  # seconds; dB


def changed(adult: Child, change: Callable[[np.ndarray], np.ndarray]) -> Child:
    """Return the speaker with each sentence's samples changed. They must keep their times."""

    def sentence(words: Sentence) -> Sentence:
        source = change(words[0].source)
        return [replace(word, source=source) for word in words]

    return replace(adult, sentences=list(map(sentence, adult.sentences)))


def with_raised_pitch(adult: Child) -> Child:
    def raised(samples: np.ndarray) -> np.ndarray:
        cycles = find_cycles(samples, RATE)
        return modify(cycles, Change(_RAISED * cycles.mean_pitch)) if cycles else samples

    return changed(adult, raised)


def _speech_of(sentences: Sequence[Sentence]) -> np.ndarray:
    """Return the sentences end to end, without the pauses around them."""
    return np.concatenate([words[0].source[words[0].reach[0] : words[-1].reach[1]] for words in sentences])


def _band_levels(samples: np.ndarray) -> np.ndarray:
    hz, power = scipy.signal.welch(samples, RATE)
    return np.asarray(10 * np.log10(np.add.reduceat(power, np.searchsorted(hz, _BANDS))[:-1]))


def beside(child: Child, adult: Child, sentences: int | None = None) -> Child:
    """Return the adult with the child's level and broad spectrum, so that neither tells the two apart.

    She keeps only so many of her sentences.
    """
    gains = _band_levels(_speech_of(child.sentences)) - _band_levels(_speech_of(adult.sentences))
    gains = np.clip(gains, gains[0] - _MOST_TILT, gains[0] + _MOST_TILT)
    middles = np.sqrt(np.multiply(_BANDS[:-1], _BANDS[1:]))

    def equalised(samples: np.ndarray) -> np.ndarray:
        size = scipy.fft.next_fast_len(len(samples), real=True)
        response = 10 ** (np.interp(scipy.fft.rfftfreq(size, 1 / RATE), middles, gains) / 20)
        return np.asarray(scipy.fft.irfft(scipy.fft.rfft(samples, size) * response, size)[: len(samples)], np.float32)

    return changed(replace(adult, sentences=adult.sentences[:sentences]), equalised)


def in_a_room(samples: np.ndarray, level: float, rng: np.random.Generator) -> np.ndarray:
    """Pass the samples through a synthetic room, with a faint noise below speech of this root mean square."""
    heard = filtered(samples.astype(np.float32), room_response(rng.uniform(*_REVERBERATION), RATE, rng))
    return np.asarray(heard + rng.normal(0, level * 10 ** (-_SNR / 20), len(heard)))
