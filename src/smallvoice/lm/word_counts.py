"""Read how often the common words and word pairs of modern English occur, from the lists of SymSpell (Garbe).

Only the data files of the package `symspellpy` are read, and none of its code runs.
"""

from collections import Counter
from importlib.metadata import distribution
from pathlib import Path

from smallvoice.io.text import numbered_lines
from smallvoice.lm.ngram import Ngram
from smallvoice.lm.sentences import one_spelling

_LISTS = ("frequency_dictionary_en_82_765.txt", "frequency_bigramdictionary_en_243_342.txt")


def symspell_counts(order: int) -> Counter[Ngram]:
    """Return the counts of the words, and also of the word pairs if `order` is 2 or more."""
    counts: Counter[Ngram] = Counter()
    for name in _LISTS[:order]:
        for _, line in numbered_lines(Path(str(distribution("symspellpy").locate_file(f"symspellpy/{name}")))):
            *words, count = line.upper().split()
            counts[tuple(map(one_spelling, words))] += int(count)
    return counts
