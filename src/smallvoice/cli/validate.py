"""`smallvoice validate`."""

import argparse
from collections import Counter

from smallvoice.audio.samples import clipped_share
from smallvoice.base.errors import InputError, abridged, raise_problems
from smallvoice.cli.inputs import source_of
from smallvoice.data.dataset import DataSet, left_out
from smallvoice.data.sources import sample_rates
from smallvoice.lexicon.lexicon import Lexicon, describe_counts, missing_words, read_lexicon
from smallvoice.text.pronounce import Pronouncer, usable_phones
from smallvoice.text.spoken_forms import Token
from smallvoice.text.warnings import best_phones, warn_of_other_script
from smallvoice.text.written import tokens

_CLIPPED = 0.001  # a smaller share is a stray peak


def main(args: argparse.Namespace) -> None:
    problems: list[str] = []
    own: Lexicon = {}
    if args.lexicon:
        try:
            own = read_lexicon(args.lexicon)
        except InputError as error:
            problems.append(str(error))
    with source_of(args).inspected(problems) as data:
        written = [token for u in data.utterances for token in tokens(u.text or "", own)]
        print(
            f"{args.data}: {len(data.utterances)} utterances, {len(data.by_speaker())} speakers, {len(written)} words"
        )
        _report_speakers(data)
        _report_audio(data, problems)
    if notes := left_out(data.utterances):
        print(f"Taken for notes, labels or comments, and not for speech: {abridged(notes, 50)}")
    if untranscribed := [u.id for u in data.utterances if u.text is None]:
        print(f"{len(untranscribed)} without a transcript, which align and training need: {abridged(untranscribed)}")
    if own:
        missing = missing_words([[token.word for token in written]], own)
        print(f"{args.lexicon} lacks {len(missing)} of the words" + ":" * bool(missing))
        for word, count in missing.most_common():
            print(f"  {word}\t{count}")
    _report_pronunciations(written, own)
    raise_problems(list(dict.fromkeys(problems)))
    if data.unread:
        names = abridged([str(path) for path in data.unread])
        print(f"{len(data.unread)} of the files may be transcripts, but were passed over; see the warnings: {names}")
    else:
        print("No problems found.")


def _report_speakers(data: DataSet) -> None:
    ages = {speaker: f" ({age:.3g} years)" for speaker, age in data.ages.items()}
    print("Speakers:", abridged([speaker + ages.get(speaker, "") for speaker in data.by_speaker()]) or "none")


def _report_pronunciations(written: list[Token], own: Lexicon) -> None:
    """Print the guessed pronunciations as lines of a lexicon, ready to be corrected, and the words that get none."""
    found = Pronouncer(own, usable_phones(own)).entries(written)
    if found.guessed:
        print(f"The phones of {len(found.guessed)} of the words are a guess; correct them in a lexicon:")
        for word in sorted(found.guessed):
            print(f"  {word} {best_phones(found.lexicon, word)}")
    if silent := missing_words([[token.word for token in written]], found.lexicon):
        print(f"{len(silent)} of the words get no phones: {describe_counts(silent)}")
        warn_of_other_script(silent, "--lexicon")


def _report_audio(data: DataSet, problems: list[str]) -> None:
    rates, seconds, remarks = sample_rates(data.utterances), 0.0, []
    for utterance in data.utterances:
        rate = rates.get(utterance.path, 8000)
        samples, problem = utterance.read(rate)
        seconds += len(samples) / rate
        if problem:
            problems.append(problem)
        elif (samples == samples[0]).all():
            remarks.append(f"  {utterance.id}: digital silence")
        elif (share := clipped_share(samples)) >= _CLIPPED:
            remarks.append(f"  {utterance.id}: {share:.1%} of the samples are clipped")
    kinds = ", ".join(f"{count} at {rate} Hz" for rate, count in sorted(Counter(rates.values()).items()))
    print(f"{seconds / 60:.1f} minutes; recordings: {kinds or 'none that can be read'}", *remarks, sep="\n")
