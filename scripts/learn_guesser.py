"""Learn the guesser of pronunciations from all of CMUdict, and replace the one that the package carries."""

import argparse
from pathlib import Path

from smallvoice.building.guesser import entries_of, learn_guesser, ordinary_words
from smallvoice.text.english.guesser import SHIPPED, save_guesser

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, nargs="?", default=SHIPPED, help="write this file instead")
    save_guesser(parser.parse_args().out, learn_guesser(entries_of(ordinary_words())))
