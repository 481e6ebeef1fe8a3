"""Give the British and the American form of a word one spelling."""

import re
from functools import lru_cache

_RULES = [
    (re.compile(british), american)
    for british, american in (
        (
            "(ARB|ARD|ARM|BEHAVI|CAND|CLAM|COL|ENDEAV|FAV|FERV|FLAV|GLAM|HARB|HON|HUM|LAB|NEIGHB|OD|PARL|RIG|RUM|SAV"
            "|SAVI|SPLEND|SUCC|TUM|VAL|VAP|VIG)OUR",
            r"\1OR",
        ),
        (r"(CENT|THEAT|MET|LIT|FIB|SOMB|SAB|SPECT|LUST|MEAG|CALIB|SCEPT)RE(?=(?:'?S)?$)", r"\1ER"),
        (r"(?<=[A-Z]{3}[CGLMNRST])IS(?=(?:E|ES|ED|ING|ERS?|ATIONS?)$)", "IZ"),
        (r"(?<=[A-Z]{2}AL)YS(?=(?:E|ED|ING)$)", "YZ"),
        (
            "(TRAV|CANC|LAB|MOD|MARV|JEW|QUARR|LEV|TUNN|SHOV|COUNS|FU|CHANN)ELL(?=(?:ED|ING|[EO]RS?|OUS)$)",
            r"\1EL",
        ),
        ("(DEF|OFF|LIC|PRET)ENCE", r"\1ENSE"),
        ("(CATA|DIA|ANA)LOGUE(?=S?$)", r"\1LOG"),
        ("^GREY(?=(?:S|ER|EST|ISH|ING)?$)", "GRAY"),
        ("^(M|SM)OULD", r"\1OLD"),
    )
]
_STEMS = {
    "AEROPLANE": "AIRPLANE", "AXE": "AX", "CHEQUE": "CHECK", "COSY": "COZY", "DOUGHNUT": "DONUT",
    "JEWELLERY": "JEWELRY", "JUDGEMENT": "JUDGMENT", "KERB": "CURB", "MOUSTACHE": "MUSTACHE", "PLOUGH": "PLOW",
    "PRACTISE": "PRACTICE", "PRACTIS": "PRACTIC", "PROGRAMME": "PROGRAM", "PYJAMA": "PAJAMA", "SKILFUL": "SKILLFUL",
    "TYRE": "TIRE", "WOOLLEN": "WOOLEN", "YOGHURT": "YOGURT",
}  # fmt: skip
_STEM = re.compile(f"^(?:{'|'.join(_STEMS)})(?=(?:'?S|ED|ING)?$)")


@lru_cache(1 << 17)
def american(word: str) -> str:
    """Return an upper-case word in American spelling.

    The result serves to compare words, and may be no word itself: PROMISE becomes PROMIZE.
    """
    word = _STEM.sub(lambda match: _STEMS[match[0]], word)
    for pattern, replacement in _RULES:
        word = pattern.sub(replacement, word)
    return word
