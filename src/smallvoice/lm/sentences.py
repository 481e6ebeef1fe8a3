"""Written English as sentences of the words that a reader would say, in American spelling."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from smallvoice.search.ngram import Ngram
from smallvoice.text.written import spoken_words

_NO_END = "".join(rf"(?<!\b{title})" for title in ("Mr", "Mrs", "Ms", "Dr", "St", "Prof", "Capt", "[A-HJ-Z]"))
_QUOTES = "\"'\u2018\u2019\u201c\u201d"
_SENTENCE_END = re.compile(rf"(?=[.!?\u2026]){_NO_END}[.!?\u2026]+[{_QUOTES})]*\s+(?=[{_QUOTES}(]*[A-Z0-9])")
# A recognizer cannot tell two spellings apart, and they would halve each other's counts.
_BRITISH = {
    r"(ARD|ARM|BEHAVI|CLAM|COL|ENDEAV|FAV|FLAV|HARB|HON|HUM|LAB|NEIGHB|OD|PARL|RUM|SAV|SPLEND|VAL|VAP|VIG)OUR": "OR",
    r"(APOLOG|CIVIL|CRITIC|EMPHAS|MEMOR|ORGAN|REAL|RECOGN|SPECIAL|SYMPATH)IS(?=E|ING|ATION)": "IZ",
    r"(CENT|FIB|^LIT|LUST|MEAG|MET|SOMB|THEAT)RE(?=S?$)": "ER",
    r"(CANCE|COUNSE|JEWE|LABE|LEVE|MARVE|MODE|QUARRE|SIGNA|TRAVE)LL(?=ED|ER|ING|O)": "L",
    r"(DEFEN|LICEN|OFFEN|PRETEN)CE": "SE",
    r"(^GR)EY(?=$|ISH)": "AY",
    r"(^M)OULD": "OLD",
    r"(^PL)OUGH": "OW",
    r"(^PRACTI)S": "C",
    r"(^PROGRA)MME": "M",
}
_RESPELLINGS = [(re.compile(british), rf"\1{american}") for british, american in _BRITISH.items()]


def split_sentences(paragraph: str) -> list[str]:
    return _SENTENCE_END.split(" ".join(paragraph.split()))


@lru_cache(maxsize=1 << 18)
def american(word: str) -> str:
    for british, replacement in _RESPELLINGS:
        word = british.sub(replacement, word)
    return word


def spoken_sentences(written: Iterable[str]) -> Iterator[Ngram]:
    """The words of each sentence that has any."""
    return filter(None, (tuple(map(american, spoken_words(sentence))) for sentence in written))
