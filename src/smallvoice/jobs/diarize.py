"""Divide recordings by voice. Each voice becomes a speaker, so that any job then adapts to it by itself."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from pathlib import Path

from smallvoice.base.errors import InputError, abridged
from smallvoice.base.parallel import available_cores, parallel_map
from smallvoice.data.dataset import DataSet, Utterance, Voice
from smallvoice.data.folder import recording_id
from smallvoice.quality.faults import warn_of_sound
from smallvoice.recognition.transcribe import Transcribed
from smallvoice.voices.features import RATE
from smallvoice.voices.finding import UNSURE, VoiceTurn, find_voices
from smallvoice.voices.sample import read_adult_sample

log = logging.getLogger(__name__)
_SLIVER = 0.08  # seconds of a turn within an utterance, which are too few for a word


def whole_recordings(data: DataSet) -> DataSet:
    """Return each recording as one utterance, without the cuts of any transcript or table of segments."""
    wholes = []
    for own in _grouped(data.utterances, lambda u: u.recording or u.id):
        first = replace(own[0], text=None, transcript=None, turns=())
        if len(own) > 1 or first.start or first.end:
            key, channel = recording_id(first), first.channel if len({u.channel for u in own}) == 1 else None
            first = replace(first, id=key, speaker=key, start=0.0, end=None, channel=channel)
        wholes.append(first)
    return replace(data, utterances=tuple(wholes))


def by_voice(data: DataSet, adult: Path | None, cores: int | None, *, keep_transcribed: bool = False) -> DataSet:
    """Return the set with each utterance cut where the voice changes. `adult` is a sample of the adult's voice.

    The parts leave no sound out. An utterance in which no voice is found, or which cannot be read, stays as it is.
    """
    sample = read_adult_sample(adult) if adult else None
    wanted = [u for u in data.utterances if u.text is None or not keep_transcribed]
    if kept := sorted({recording_id(u) for u in data.utterances if u.text is not None and keep_transcribed}):
        log.warning("%s: the speakers are those of the transcript, and no voices are looked for", abridged(kept, 3))

    def divided(own: Sequence[Utterance]) -> dict[str, list[Utterance]]:
        first, ends = min(own, key=lambda u: u.start), [u.end for u in own if u.end is not None]
        samples = replace(first, end=max(ends) if len(ends) == len(own) else None).samples(RATE)
        found = find_voices(samples, RATE, sample).turns
        turns = [VoiceTurn(first.start + start, first.start + end, voice) for start, end, voice in found]
        return {u.id: list(_parts(u, turns)) for u in own}

    groups = _grouped(wanted, lambda u: (u.recording or u.id, u.channel))
    parts = {
        key: own for each in parallel_map(divided, groups, cores or available_cores()) for key, own in each.items()
    }
    utterances = tuple(part for u in data.utterances for part in parts.get(u.id) or [u])
    if twice := [key for key, count in Counter(u.id for u in utterances).items() if count > 1]:
        raise InputError(f"'{twice[0]}' names both a recording and a turn of another; rename that recording")
    _warn_if_unsure(utterances)
    return replace(data, utterances=utterances)


def asked_by_voice(data: DataSet, voices: bool, adult: Path | None, cores: int | None) -> DataSet:
    """Return the set that `transcribe` works on, under its options `voices` and `adult`."""
    _check_adult(voices, adult)
    return by_voice(data, adult, cores) if voices else data


def drafted_by_voice(data: DataSet, voices: bool, adult: Path | None, cores: int | None, *, drafted: bool) -> DataSet:
    """Return the set that `align` works on, under its options `voices`, `adult` and `draft`."""
    _check_adult(voices, adult)
    if voices and not drafted:
        raise InputError("--voices divides the recordings that have no transcript, whose words need --draft; add it")
    return by_voice(data, adult, cores, keep_transcribed=True) if voices else data


def _check_adult(voices: bool, adult: Path | None) -> None:
    if adult and not voices:
        raise InputError(f"{adult}: a sample of the adult serves to tell the voices apart; add --voices")


def _grouped(utterances: Sequence[Utterance], key: Callable[[Utterance], object]) -> list[list[Utterance]]:
    groups: dict[object, list[Utterance]] = {}
    for u in utterances:
        groups.setdefault(key(u), []).append(u)
    return list(groups.values())


def _parts(u: Utterance, turns: Sequence[VoiceTurn]) -> Iterator[Utterance]:
    """Yield an utterance for each run of one voice. They meet in the middle of the pauses."""
    last = float("inf") if u.end is None else u.end
    clipped = (VoiceTurn(round(max(t.start, u.start), 3), round(min(t.end, last), 3), t.voice) for t in turns)
    within = (each for each in clipped if each.end - each.start > _SLIVER)
    runs = [list(run) for _, run in groupby(within, lambda each: each.voice)]
    cuts = [round((before[-1].end + after[0].start) / 2, 2) for before, after in pairwise(runs)]
    for number, (run, start, end) in enumerate(zip(runs, [u.start, *cuts], [*cuts, u.end], strict=False), 1):
        voice = Voice(run[0].voice, tuple((each.start, each.end) for each in run))
        yield replace(
            u, id=f"{u.id}-{number:04}-{voice.name}", speaker="-".join(filter(None, [u.speaker, voice.name])),
            start=start, end=end, recording=u.recording or u.id, text=None, transcript=None, turns=(), voice=voice,
        )  # fmt: skip


def _warn_if_unsure(utterances: Sequence[Utterance]) -> None:
    seconds = Counter[tuple[str, bool]]()
    for u in utterances:
        if u.voice:
            seconds[recording_id(u), u.voice.name == UNSURE] += round(100 * u.voice.seconds)
    if doubtful := [
        name for name, is_unsure in seconds if is_unsure and 3 * seconds[name, True] > seconds[name, False]
    ]:
        log.warning(
            "%s: over a quarter of the speech is neither clearly a child's nor an adult's, and is called unsure; "
            "check it by ear, or give a sample of the adult with --adult",
            abridged(doubtful, 3),
        )


def warn_of_diarization(records: Sequence[Transcribed]) -> None:
    """Log a warning for each recording that could not be read, has poor sound, or holds no voice."""
    for problem in dict.fromkeys(filter(None, (each.problem for each in records))):
        log.warning("%s", problem)
    warn_of_sound({each.utterance.id: sound.verdict for each in records if (sound := each.recognition.sound)})
    if silent := [each.utterance.id for each in records if not (each.utterance.voice or each.problem)]:
        log.warning("%s: no voice was found; listen for silence, noise or a very faint voice", abridged(silent, 3))
