"""`smallvoice validate`."""

import argparse

from smallvoice.errors import InputError, raise_problems
from smallvoice.io.lexicon import missing_words, read_lexicon
from smallvoice.io.sources import inspect_data
from smallvoice.io.text import normalise_words


def main(args: argparse.Namespace) -> None:
    problems: list[str] = []
    data = inspect_data(args.data, problems)
    transcripts = [normalise_words(u.text) for u in data.utterances if u.text is not None]
    print(
        f"{args.data}: {len(data.utterances)} utterances, {len(data.by_speaker())} speakers, "
        f"{sum(map(len, transcripts))} words"
    )
    if args.lexicon:
        try:
            missing = missing_words(transcripts, read_lexicon(args.lexicon))
        except InputError as error:
            problems.append(str(error))
        else:
            print(
                f"{args.lexicon} lacks {len(missing)} of the words" + ", which get the garbage model:" * bool(missing)
            )
            for word, count in missing.most_common():
                print(f"  {word}\t{count}")
    raise_problems(problems)
    print("No problems found.")
