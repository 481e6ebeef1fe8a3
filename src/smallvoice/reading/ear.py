"""What was said in place of a word, or beyond the text."""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from smallvoice.reading.adapting import AdaptedRecording
from smallvoice.reading.attempts import Aside
from smallvoice.reading.marks import Miscue
from smallvoice.reading.sounding import sound_fits, sounded
from smallvoice.recognition.model_file import ModelFile
from smallvoice.search.decoder import Decoder
from smallvoice.text.spoken_forms import Token

# In seconds:
_LONGEST = 30.0  # that are recognised at once
_LONGEST_SOUNDING = 8.0
_SHORTEST_WORD = 0.15  # anything shorter is given as sounds
_LEAST_STIR = 0.06
_MARGIN = 0.03  # by which a stretch may have cut its sounds short


class Ear(NamedTuple):
    """This says what a stretch of the recording holds. It makes no word right or wrong."""

    recording: AdaptedRecording
    tokens: Sequence[Token]
    model_file: ModelFile  # which has their words
    decoder: Callable[[], Decoder]

    def words(self, start: float, end: float) -> str:
        """Return the words between two seconds, or if there are none the phones of the free loop."""
        times, words, phones = self.recording.speech.times, list[str](), list[str]()
        frames, most = times.between(start, end), times.frames_in(_LONGEST)
        units = self.model_file.acoustic.topology.units
        for first in range(0, len(frames), most):
            log_likelihoods, loop = self.recording.scores.of(frames[first : first + most])
            if end - start >= _SHORTEST_WORD and (hypotheses := self.decoder().decode(log_likelihoods)[0]):
                words += hypotheses[0].words
            phones += (units[unit] for unit, _ in groupby(loop.units) if unit)
        return self.model_file.acoustic.language.lower(" ".join(words)) or _as_sounds(phones)

    def stir(self, start: float, end: float) -> Aside | None:
        """Return the span of any speech in what the search took for a pause. A false start may be too brief for it."""
        times = self.recording.speech.times
        if not (frames := times.between(max(start, end - _LONGEST_SOUNDING), end)):
            return None
        speech = frames.start + np.flatnonzero(self.recording.scores.of(frames).loop.units)
        stretches = np.split(speech, np.flatnonzero(np.diff(speech) > 1) + 1)
        # What touches an end belongs to the word there.
        own = [
            e for e in stretches if len(e) >= times.frames_in(_LEAST_STIR) and frames[0] < e[0] and e[-1] < frames[-1]
        ]
        return Aside(times.seconds(int(own[0][0])), times.seconds(int(own[-1][-1]) + 1)) if own else None

    def sounds(self, start: float, end: float, token: int) -> tuple[Miscue, str] | None:
        """Return the kind of try and its phones, if the stretch holds only sounds of this token."""
        model_file, frames = self.model_file, self.recording.speech.times.between(start - _MARGIN, end + _MARGIN)
        if not frames or end - start > _LONGEST_SOUNDING:
            return None
        lexicon = model_file.acoustic.lexicon
        phones = [phone for word in self.tokens[token].forms[0] for phone in next(iter(lexicon[word]))]
        found = sounded(sound_fits(self.recording.scores.of(frames), phones, model_file))
        return found and (found[0], _as_sounds(phones[: found[1]]))


def _as_sounds(phones: Sequence[str]) -> str:
    """Return phones as in /K AE/."""
    return f"/{' '.join(phones)}/" if phones else ""
