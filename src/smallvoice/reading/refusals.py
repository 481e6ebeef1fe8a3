"""When a recording gets no mark: it is silent, its sound is too poor to judge, or it is of another text.

A weak reading of the text is none of these, and gets its low mark.
"""

import math

from smallvoice.reading.course import Course
from smallvoice.reading.marks import SOUND_OK
from smallvoice.reading.sound import SILENT

NO_SPEECH = "no speech"
POOR_SOUND = "the sound is too poor to judge"
NO_MATCH = "does not match the text"
NO_PHONES = "no word of the text has phones; give them with --lexicon"

_IN_SPITE_OF_NOISE = 0.85  # the accuracy from which a mark stands in poor sound. More errors may be the room's.
_FEWEST_RIGHT = 2  # words, since a knock can pass for a short one
_THROUGH_NOISE = 12.0  # the least evidence in poor sound, which is that of about three words
_SHORT_TEXT = 3  # words. In so few, as in a list, wrong words cannot be told from another text.
_LEAST_EVIDENCE, _PER_DOUBLING = 1.0, 1.5  # more is needed as the other words double, since some will fit by chance


def refusal(course: Course, accuracy: float, sound: str, tokens: int, *, is_list: bool) -> str | None:
    """Return why a recording gets no mark, or None. `accuracy` is the share of its tried words that are right."""
    if not tokens:
        return NO_PHONES
    is_of_text = course.evidence >= _LEAST_EVIDENCE + _PER_DOUBLING * math.log2(max(course.other_words, 1))
    is_of_text &= sum(each.is_right for each in (*course.tries, *course.told)) >= min(_FEWEST_RIGHT, tokens)
    is_clear = is_of_text and course.evidence >= _THROUGH_NOISE
    if sound != SOUND_OK and not (is_clear and accuracy >= _IN_SPITE_OF_NOISE):
        return NO_SPEECH if sound == SILENT and not is_clear else POOR_SOUND
    if not (course.tries or course.told):
        return NO_MATCH if course.asides else NO_SPEECH
    return None if is_of_text or is_list or tokens <= _SHORT_TEXT else NO_MATCH
