"""The benefit of the doubt: in poor sound, a word that narrowly fails is credited, and marked for a teacher to check.

    log odds ← (log odds + allowance) · L / (L + allowance),    L = ln 3

L is the log odds up to which a word is shown as doubtful. It stays in its place, so every word that gains its mark here
is doubtful, and so are the errors that come nearest to it.
"""

import math
from dataclasses import replace

from smallvoice.quality.faults import ECHOING, NARROW, NOISY, OTHER_VOICES, SOUND_OK, Sound
from smallvoice.reading.attempts import WELL_READ
from smallvoice.reading.marks import DOUBTFUL_SCORES, AssessedWord, Entry, RunningRecord
from smallvoice.reading.refusals import NO_MATCH, POOR_SOUND

_HARMLESS, _DB_PER_UNIT = 24.0, 6.0  # dB of the voice over all else; and those below it for each unit of allowance
_ECHO_WEIGHT = 0.5  # of its power, since it does less harm than other sound
_OF_NARROW_BAND, _MOST = 2.0, 3.0  # allowances
_EDGE = math.log(DOUBTFUL_SCORES[1] / (1 - DOUBTFUL_SCORES[1]))


def allowance_for(sound: Sound) -> float:
    """Return the log odds by which a word may fail in this sound. Clipping alone costs too few words to get any."""
    allowance = _OF_NARROW_BAND * (NARROW in sound.faults)
    if {NOISY, OTHER_VOICES, ECHOING}.intersection(sound.faults):
        power = 10 ** (-(sound.clear_db or 0) / 10) + _ECHO_WEIGHT * 10 ** (-(sound.echo_db or 0) / 10)
        allowance = max(allowance, (_HARMLESS + 10 * math.log10(power)) / _DB_PER_UNIT)
    return min(allowance, _MOST)


def in_doubt(record: RunningRecord, sound: Sound) -> RunningRecord:
    """Return a record that names the faults of its sound, and does not hold them against the reader."""
    if not sound.faults or record.sound not in (SOUND_OK, NOISY):  # without a voice there is no more to say
        return record
    is_explained = record.sound == SOUND_OK or {NOISY, OTHER_VOICES}.intersection(sound.faults)
    record = replace(record, sound=sound.verdict if is_explained else f"{NOISY}; {sound.verdict}")
    if not (allowance := allowance_for(sound)):
        return record
    if record.problem:
        return replace(record, problem=POOR_SOUND) if record.problem == NO_MATCH else record
    return replace(record, entries=tuple(_with_allowance(each, allowance) for each in record.entries))


def is_credited_in_doubt(word: AssessedWord) -> bool:
    return word.verdict == "correct" and word.reason == "poor_sound"


def _with_allowance(entry: Entry, allowance: float) -> Entry:
    word = entry.word
    if word.position is None or word.reason:
        return entry
    if word.verdict == "skipped":
        return entry._replace(word=replace(word, reason="poor_sound"))
    if not 0 < word.score < 1:
        return entry
    log_odds = (math.log(word.score / (1 - word.score)) + allowance) * _EDGE / (_EDGE + allowance)
    word = replace(word, score=1 / (1 + math.exp(-log_odds)))
    if word.verdict == "correct" or word.score < WELL_READ:
        return entry._replace(word=word)
    credited = replace(word, verdict="correct", heard=word.word, reason="poor_sound", miscue="")
    return entry._replace(word=credited, right=entry.weight)
