"""`smallvoice validate`."""

import argparse
from collections import Counter

from smallvoice.cli.inputs import inspected
from smallvoice.errors import InputError, abridged, raise_problems
from smallvoice.io.audio import TooLong, clipped_share
from smallvoice.io.dataset import DataSet, transcripts
from smallvoice.io.lexicon import missing_words, read_lexicon
from smallvoice.io.sources import sample_rates

_CLIPPED = 0.001  # a smaller share is a stray peak


def main(args: argparse.Namespace) -> None:
    problems: list[str] = []
    with inspected(args, problems) as data:
        words = transcripts(data.utterances).values()
        counts = f"{len(data.utterances)} utterances, {len(data.by_speaker())} speakers, {sum(map(len, words))} words"
        print(f"{args.data}: {counts}")
        _report_audio(data, problems)
    if untranscribed := [u.id for u in data.utterances if u.text is None]:
        print(f"{len(untranscribed)} without a transcript, which align and training need: {abridged(untranscribed)}")
    if args.lexicon:
        try:
            missing = missing_words(words, read_lexicon(args.lexicon))
        except InputError as error:
            problems.append(str(error))
        else:
            print(f"{args.lexicon} lacks {len(missing)} of the words" + ":" * bool(missing))
            for word, count in missing.most_common():
                print(f"  {word}\t{count}")
    raise_problems(list(dict.fromkeys(problems)))
    print("No problems found.")


def _report_audio(data: DataSet, problems: list[str]) -> None:
    rates, seconds, remarks = sample_rates(data.utterances), 0.0, []
    for utterance in data.utterances:
        rate = rates.get(utterance.path, 8000)
        try:
            samples, problem = utterance.read(rate)
        except TooLong as error:
            problems.append(str(error))
            continue
        seconds += len(samples) / rate
        if problem:
            problems.append(problem)
        elif (samples == samples[0]).all():
            remarks.append(f"  {utterance.id}: digital silence")
        elif (share := clipped_share(samples)) >= _CLIPPED:
            remarks.append(f"  {utterance.id}: {share:.1%} of the samples are clipped")
    kinds = ", ".join(f"{count} at {rate} Hz" for rate, count in sorted(Counter(rates.values()).items()))
    print(f"{seconds / 60:.1f} minutes; recordings: {kinds or 'none that can be read'}", *remarks, sep="\n")
