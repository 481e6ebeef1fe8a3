"""Words without contractions, so that sets with different habits of spelling can be scored alike."""

import re
from collections.abc import Sequence

ENDINGS = {"N'T": "NOT", "'RE": "ARE", "'M": "AM", "'LL": "WILL", "'VE": "HAVE"}
WITH_IS = ("HE", "SHE", "IT", "THAT", "THERE", "HERE", "WHAT", "WHO")
IRREGULAR = {"CAN'T": "CAN NOT", "CANNOT": "CAN NOT", "WON'T": "WILL NOT"} | {f"{w}'S": f"{w} IS" for w in WITH_IS}


def written_out(words: Sequence[str]) -> list[str]:
    """Return the words without contractions, which one of the sets never writes."""
    text = " ".join(IRREGULAR.get(word.upper(), word.upper()) for word in words)
    return re.sub(rf"({'|'.join(ENDINGS)})\b", lambda match: f" {ENDINGS[match[1]]}", text).split()
