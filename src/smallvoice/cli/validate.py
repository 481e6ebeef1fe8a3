"""`smallvoice validate`."""

import argparse
import logging
import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from smallvoice.audio.samples import audio_info
from smallvoice.base.errors import InputError, abridged, raise_problems
from smallvoice.cli.inputs import source_of
from smallvoice.data.dataset import DataSet, Utterance, left_out
from smallvoice.data.sources import sample_rates
from smallvoice.data.transcripts.summary import summary
from smallvoice.lexicon.language import Language, parse_language
from smallvoice.lexicon.lexicon import Lexicon, describe_counts, missing_words, read_lexicon
from smallvoice.quality.faults import CLIPPED, NARROW
from smallvoice.quality.measure import WIDE_RATE, measure_pieces
from smallvoice.quality.summary import described, overview
from smallvoice.text.letters import alphabet
from smallvoice.text.pronounce import Pronouncer, usable_phones
from smallvoice.text.spoken_forms import Token
from smallvoice.text.warnings import best_phones, warn_of_other_script
from smallvoice.text.written import tokens

_PIECE = 300.0  # seconds
_FAULTY, _POOR = "the damaged, clipped or silent recordings", "the poor sound"


class _Warnings(logging.Handler):
    """This counts the warnings that are logged."""

    count = 0

    def emit(self, record: logging.LogRecord) -> None:
        self.count += 1


def main(args: argparse.Namespace) -> None:
    log, warnings = logging.getLogger("smallvoice"), _Warnings(logging.WARNING)
    log.addHandler(warnings)
    try:
        findings = _report(args) | {"the warnings": warnings.count}
    finally:
        log.removeHandler(warnings)
    if (doubtful := [name for name, count in findings.items() if count]) == [_POOR]:
        print(f"No problems found in the files, but look at {_POOR}.")
    elif doubtful:
        print(f"The data can be used, but look at: {'; '.join(doubtful)}.")
    else:
        print("No problems found.")


def _report(args: argparse.Namespace) -> dict[str, int]:
    """Print what was read, raise any problems, and return how often each thing was found that needs a look."""
    problems: list[str] = []
    given = parse_language(args.language) if args.language else None
    with source_of(args).inspected(problems) as data:
        language = given or data.language
        own = _read_lexicon(args.lexicon, language, problems) if args.lexicon else {}
        by_utterance = {u.id: tokens(u.text, own, language) for u in data.utterances if u.text is not None}
        written = [token for each in by_utterance.values() for token in each]
        print(
            f"{args.data}: {len(data.utterances)} utterances, {len(data.by_speaker())} speakers, {len(written)} words"
        )
        _report_speakers(data)
        findings = _report_audio(data, problems)
    _report_transcripts(data)
    if untranscribed := [u.id for u in data.utterances if u.text is None]:
        print(f"{len(untranscribed)} without a transcript, which align and training need: {abridged(untranscribed)}")
    if empty := [key for key, each in by_utterance.items() if not each]:
        print(f"{len(empty)} with a transcript that has no words: {abridged(empty)}")
    findings |= {"the missing transcripts": len(untranscribed), "the empty transcripts": len(empty)}
    if own:
        missing = missing_words([[token.word for token in written]], own)
        print(f"{args.lexicon} lacks {len(missing)} of the words" + ":" * bool(missing))
        for word, count in missing.most_common():
            print(f"  {word}\t{count}")
        findings["the words that the lexicon lacks"] = len(missing)
    findings |= _report_pronunciations(written, own, language)
    raise_problems(list(dict.fromkeys(problems)))
    if data.unread:
        names = abridged([str(path) for path in data.unread])
        print(f"{len(data.unread)} of the files may be transcripts, but were passed over; see the warnings: {names}")
    return findings


def _report_transcripts(data: DataSet) -> None:
    read = {id(u.transcript): u.transcript for u in data.utterances if u.transcript and u.transcript.form}
    for line in summary(list(read.values())):
        print(line)
    if notes := left_out(data.utterances):
        print(f"Taken for notes, labels or comments, and not for speech: {abridged(notes, 50)}")


def _read_lexicon(path: Path, language: Language, problems: list[str]) -> Lexicon:
    try:
        return read_lexicon(path, None, language)
    except InputError as error:
        problems.insert(0, str(error))
        return {}


def _report_speakers(data: DataSet) -> None:
    ages = {speaker: f" ({age:.3g} years)" for speaker, age in data.ages.items()}
    print("Speakers:", abridged([speaker + ages.get(speaker, "") for speaker in data.by_speaker()]) or "none")


def _report_pronunciations(written: list[Token], own: Lexicon, language: Language) -> dict[str, int]:
    """Print the guessed pronunciations as lines of a lexicon, ready to be corrected, and the words that get none."""
    phones = usable_phones(own, language)
    if not own and not language.is_english:
        phones = alphabet((word for token in written for word in token.forms[0]), language)
        print(f"Without a lexicon, these {len(phones)} letters are the phones: {' '.join(phones)}")
    found = Pronouncer(own, phones, language).entries(written)
    if found.guessed:
        print(f"The phones of {len(found.guessed)} of the words are a guess; correct them in a lexicon:")
        for word in sorted(found.guessed):
            print(f"  {word} {best_phones(found.lexicon, word)}")
    if silent := missing_words([[token.word for token in written]], found.lexicon):
        print(f"{len(silent)} of the words get no phones: {describe_counts(silent)}")
        warn_of_other_script(silent, "--lexicon", language)
    return {"the guessed phones": len(found.guessed), "the words without phones": len(silent)}


def _report_audio(data: DataSet, problems: list[str]) -> dict[str, int]:
    """Print the length, the rates and the sound of the recordings, and count those that need a look."""
    rates, seconds, remarks, sounds = sample_rates(data.utterances), 0.0, [], {}
    findings = {_FAULTY: 0, _POOR: 0}
    for u in data.utterances:
        pieces = _Pieces(u, rates.get(u.path))
        sound = measure_pieces(pieces, pieces.rate)
        seconds += pieces.seconds
        if pieces.problem:
            problems.append(pieces.problem)
            continue
        # A low rate may be just what a model is made for, so the overview alone names it.
        found = [described(sound, each) for each in sound.faults if each != NARROW or pieces.rate >= WIDE_RATE]
        damage, is_silent = u.damage(), len(pieces.extremes) == 1
        findings[_FAULTY] += bool(damage) or is_silent or CLIPPED in sound.faults
        findings[_POOR] += bool(found)
        if damage:
            found.insert(0, f"{damage}; copy the recording again if you can")
        elif is_silent:
            remarks.append(f"  {u.id}: digital silence")
            continue
        sounds[u.id] = sound
        remarks += [f"  {u.id}: {'; '.join(found)}"] * bool(found)
    kinds = ", ".join(f"{count} at {rate} Hz" for rate, count in sorted(Counter(rates.values()).items()))
    length = f"{seconds / 60:.1f} minutes; recordings: {kinds or 'none that can be read'}"
    print(length, *remarks, *overview(sounds), sep="\n")
    return findings


class _Pieces:
    """This reads an utterance a few minutes at a time, and notes what it met. A rate of None: it cannot be opened."""

    def __init__(self, utterance: Utterance, rate: int | None) -> None:
        self._utterance, self.rate, self.seconds = utterance, rate or 8000, 0.0
        self.problem: str | None = None
        self.extremes: set[float] = set()  # the lowest and the highest sample of each piece
        self._cuts: list[float] = []
        with suppress(InputError):  # reading it names the cause
            end = min(utterance.end or math.inf, audio_info(utterance.path).seconds) if rate else 0.0
            self._cuts = [utterance.start + n * _PIECE for n in range(1, int((end - utterance.start) / _PIECE))]

    def __iter__(self) -> Iterator[np.ndarray]:
        u = self._utterance
        for start, end in zip([u.start, *self._cuts], [*self._cuts, u.end], strict=True):
            samples, self.problem = replace(u, start=start, end=end).read(self.rate)
            if self.problem:
                return
            self.seconds += len(samples) / self.rate
            self.extremes |= {samples.min(), samples.max()}
            yield samples
