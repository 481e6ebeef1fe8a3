"""The errors of the guesser of pronunciations on words that it has not seen.

A guesser is learnt as the shipped one is, but without a twentieth of CMUdict's words. Words that begin with the same
five letters are held out together, so that WALKERS is not helped by WALKER. `--by-word` holds out single words, as
most papers do. A guess is compared with the nearest of the word's pronunciations, without stress.
"""

import argparse
import time
import zlib

from smallvoice.building.guesser import entries_of, learn_guesser, ordinary_words
from smallvoice.scoring.wer import count_errors, total
from smallvoice.text.english.cmudict import pronunciations


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--by-word", action="store_true")
    letters = None if parser.parse_args().by_word else 5
    words = ordinary_words()
    held_out = {word for word in words if zlib.crc32(word[:letters].encode()) % 20 == 0}
    guesser = learn_guesser(entries_of(word for word in words if word not in held_out))

    start = time.process_time()
    guesses = {word: list(guesser.guess(word)) or [()] for word in held_out}
    seconds = time.process_time() - start
    errors = [
        min((count_errors(phones, found[0]) for phones in pronunciations(word)), key=lambda each: each.count)
        for word, found in guesses.items()
    ]
    missed = sum(set(found).isdisjoint(pronunciations(word)) for word, found in guesses.items())
    print(f"{len(held_out)} words held out of {len(words)}; {1000 * seconds / len(held_out):.1f} ms a word")
    print(f"phone error rate of the best guess: {total(errors).wer:.2f}%")
    print(f"words whose best guess is wrong: {sum(each.count > 0 for each in errors) / len(errors):.1%}")
    print(f"words for which every guess offered is wrong: {missed / len(errors):.1%}")


if __name__ == "__main__":
    main()
