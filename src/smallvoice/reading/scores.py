"""The probability that a word of a reading test was read well.

The model's calibration lets poor neighbours count against a word, which would cost a weak reader her right words.
So here a word is scored by itself, and against its own first half. The reader's accuracy then enters once, as a prior.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from smallvoice.reading.adapting import AdaptedRecording
from smallvoice.reading.attempts import Attempt, Reading, in_time_order
from smallvoice.reading.placing import bursts
from smallvoice.reading.sounding import sound_fits
from smallvoice.reading.tracking import LONGEST_WORD
from smallvoice.recognition.calibration import logistic
from smallvoice.recognition.goodness import without_neighbours
from smallvoice.recognition.model_file import ModelFile

# A logistic regression on the calibration's log odds, and on the gains of three rivals over the whole word: its first
# half, all but its last two phones, and its phones with pauses. A gain counts by its excess over `_IN_REACH`.
_OFFSET = 1.1
_RIVAL_WEIGHTS, _IN_REACH, _MOST_GAIN = np.array([0.6, 0.3, 2.0]), np.array([-0.7, -1.5, 0.0]), 6.0
_FEWEST_PHONES = 3  # of a word that can be half said
_AROUND = 0.8  # seconds on either side, in which the word's other sounds may lie
_OTHER_SPEECH = 0.2  # the cost of a frame there, if the word was said whole
# A word may be only a part of a longer one, as `a` is of "some". That costs so much for each time its own length.
_EMBEDDED, _MOST_EMBEDDING = 2.5, 2.0
_SHORTEST = 0.16  # seconds, for which a word counts at least, since no other speech in its place is shorter
_WITH_EDGES = 1.4  # lengths, which any word may have with its breath and its echo
_JOINED = 0.055  # seconds. The parts of one word lie closer together.
_SUREST = 1e-4

_FLUENT = 0.85  # the accuracy that those weights assume. No reader gets a higher prior, or her slips would pass.
_PRIOR_WORDS = 4  # so many words of a fluent reader are added to a reader's own
_PRIOR_WEIGHT = 0.9  # under 1, since a voice that the model hears badly lowers the accuracy too


def _log_odds(probabilities: np.ndarray | float) -> np.ndarray:
    clipped = np.clip(probabilities, _SUREST, 1 - _SUREST)
    return np.log(clipped / (1 - clipped))


def scored_alone(reading: Reading, recording: AdaptedRecording, model_file: ModelFile) -> Reading:
    """Return the reading with the scores that its words would have from a fluent reader."""
    attempts = reading.attempts
    measures = without_neighbours([each.measures for each in attempts])
    log_odds = _log_odds(model_file.calibration("reading").probabilities(measures)) + _OFFSET
    ends, starts = [0.0, *(each.end for each in attempts)], [*(each.start for each in attempts), np.inf]
    gains = [_rival_gains(each, ends[n], starts[n + 1], recording, model_file) for n, each in enumerate(attempts)]
    log_odds -= np.clip(np.reshape(gains, (-1, len(_IN_REACH))) - _IN_REACH, 0, _MOST_GAIN) @ _RIVAL_WEIGHTS
    log_odds -= _EMBEDDED * np.minimum(_embedding(reading), _MOST_EMBEDDING)
    return replace(reading, attempts=_with_scores(attempts, logistic(log_odds)))


def _rival_gains(
    attempt: Attempt, earliest: float, latest: float, recording: AdaptedRecording, model_file: ModelFile
) -> tuple[float, float, float]:
    """Return how much better each rival fits than the whole word. No other word lies between the two times."""
    phones, times = [each.label for each in attempt.phones], recording.speech.times
    if len(phones) < 2 or not (own := times.between(attempt.start, attempt.end)):
        return -np.inf, -np.inf, -np.inf
    wide = times.between(max(earliest, attempt.start - _AROUND), min(latest, attempt.end + _AROUND))
    wide = range(min(wide.start, own.start), max(wide.stop, own.stop))
    fits, around = (sound_fits(recording.scores.of(frames), phones, model_file) for frames in (own, wide))
    if not np.isfinite(whole := fits.blended[-1]):
        return -np.inf, -np.inf, -np.inf
    said_whole = max(around.blended[-1], whole - _OTHER_SPEECH * (around.speech_frames - fits.speech_frames))
    if len(phones) < _FEWEST_PHONES:
        return -np.inf, -np.inf, around.apart[-1] - said_whole
    first_half, two_less = fits.blended[: (len(phones) + 1) // 2].max(), fits.blended[:-2].max()
    return first_half - whole, two_less - whole, around.apart[-1] - said_whole


def _embedding(reading: Reading) -> np.ndarray:
    """Return for each word the length of other speech that is joined to it, in its own lengths.

    Only words that stand apart from the text's other words get any. In running speech it is an insertion.
    """
    found = []
    for burst in bursts(in_time_order(reading.attempts, reading.asides), _JOINED):
        words = [each for each in burst if isinstance(each, Attempt)]
        spans = [*burst, *(each.other_speech for each in words if each.other_speech)]
        seconds = max(each.end for each in spans) - min(each.start for each in spans)
        is_alone = len(words) == 1 and seconds <= LONGEST_WORD
        lengths = [seconds / max(each.end - each.start, _SHORTEST) for each in words]
        found += [max(each - _WITH_EDGES, 0) if is_alone else 0.0 for each in lengths]
    return np.array(found)


def scored_for_reader(tries: Sequence[Attempt]) -> list[Attempt]:
    """Return the tries with their scores under a prior that follows this reader's own accuracy."""
    accuracy = (sum(each.is_right for each in tries) + _PRIOR_WORDS * _FLUENT) / (len(tries) + _PRIOR_WORDS)
    shift = _PRIOR_WEIGHT * (_log_odds(min(accuracy, _FLUENT)) - _log_odds(_FLUENT))
    return _with_scores(tries, logistic(_log_odds(np.array([each.score for each in tries])) + shift))


def _with_scores(attempts: Sequence[Attempt], scores: np.ndarray) -> list[Attempt]:
    return [each._replace(score=score) for each, score in zip(attempts, scores.tolist(), strict=True)]
