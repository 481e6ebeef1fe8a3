"""Map the ways in which lexicons spell phones to the units of a model."""

import re
from collections.abc import Collection, Iterable, Sequence

VOWELS = frozenset(["AA", "AE", "AH", "AO", "AW", "AY", "EH", "ER", "EY", "IH", "IY", "OW", "OY", "UH", "UW"])
PHONES = VOWELS.union("BDFGKLMNPRSTVWYZ", ["CH", "DH", "HH", "JH", "NG", "SH", "TH", "ZH"])  # CMUdict's ARPAbet
SILENCE, GARBAGE = "<sil>", "<garbage>"  # the units that every model has

_STRESS = re.compile(r"(?<=^[AEIOU][A-Z])[012]$")
_TONE = re.compile("[AEIOU][A-Z]*[3-9]")  # which no stress has
_SYLLABLE = "lau"  # laughter in Kaldi's English lexicons only
_PAUSE = re.compile(r"sil|sp|<sil>", re.IGNORECASE)
_NOISE = re.compile(r"spn|nsn|lau|<garbage>|\+\w+\+", re.IGNORECASE)  # of Kaldi, MFA and Sphinx
# Stress, length, aspiration, palatalisation, labialisation, and the marks for dental, nasal, unreleased and tied.
_IPA_DETAIL = dict.fromkeys(map(ord, "\u02c8\u02cc\u02d0ʰʲʷ\u032a\u0303\u031a\u0361"))
# English in the IPA, as MFA's dictionaries have it, and the sounds that only the longer ARPAbet has.
_NEAREST = {
    "AA": "\u0251 ɒ",
    "AE": "æ a",
    "AH": "ə ʌ ɐ ax",
    "AO": "ɔ",
    "AW": "aʊ",
    "AY": "aj a\u026a",
    "EH": "ɛ",
    "ER": "ɚ ɝ ɜ axr",
    "EY": "e ej e\u026a",
    "IH": "\u026a ix",
    "IY": "i",
    "OW": "o oʊ əw əʊ",
    "OY": "ɔj ɔ\u026a",
    "UH": "ʊ",
    "UW": "u ʉ ux",
    "CH": "tʃ",
    "DH": "ð",
    "G": "\u0261 ɟ",
    "HH": "h ç",
    "JH": "dʒ",
    "K": "c",
    "L": "ɫ ʎ",
    "M": "ɱ",
    "N": "ɲ nx",
    "NG": "ŋ",
    "R": "ɹ",
    "SH": "ʃ",
    "T": "\u0294 q",
    "D": "ɾ dx",
    "TH": "θ",
    "Y": "j",
    "ZH": "ʒ",
    "AH L": "ɫ̩ l̩ el",
    "AH M": "m̩ em",
    "AH N": "n̩ en",
}
_AS_ARPABET = {sign: tuple(phones.split()) for phones, signs in _NEAREST.items() for sign in signs.split()}


class Spelling:
    """This maps the phones that are `written` in one lexicon to units.

    A model's own `units` are taken as they are written, and so are all phones of another language than English.
    """

    def __init__(self, written: Collection[str], units: Collection[str] | None, *, is_english: bool = True) -> None:
        self._is_english = is_english
        speech = {phone for phone in written if not (_PAUSE.fullmatch(phone) or _NOISE.fullmatch(phone))}
        self._units = set(units or ())
        self._has_tones = any(map(_TONE.fullmatch, (*written, *self._units)))
        if is_english and not units and is_arpabet(speech):
            units = PHONES
        self._by_upper_case = {unit.upper(): unit for unit in units or ()}
        # Letters such as `a` and `j` mean other sounds in other phone sets, so they alone are not taken for the IPA.
        self._is_ipa = not all(map(str.isascii, speech))
        self.approximated: set[str] = set()  # the phones for which the nearest of ARPAbet was taken
        self._meanings = {phone: self._units_of(phone) for phone in written}

    def units(self, phones: Sequence[str]) -> tuple[str, ...]:
        """Return the units of one pronunciation, in which an unknown phone stays as it is written.

        A pause within a word is dropped, as one may follow any word.
        """
        units = [unit for phone in phones for unit in self._meanings[phone]]
        return tuple(unit for unit in units if unit != SILENCE) or (SILENCE,)

    def _units_of(self, phone: str) -> tuple[str, ...]:
        if not self._is_english:
            is_pause, is_noise = (phone not in self._units and each.fullmatch(phone) for each in (_PAUSE, _NOISE))
            return (SILENCE if is_pause else GARBAGE if is_noise and phone != _SYLLABLE else phone,)
        if (plain := phone if self._has_tones else _without_stress(phone)) in self._units:
            return (plain,)
        if unit := self._by_upper_case.get(upper := _without_stress(phone.upper())):
            return (unit,)
        if _PAUSE.fullmatch(phone):
            return (SILENCE,)
        if _NOISE.fullmatch(phone):
            return (GARBAGE,)
        sign = phone.translate(_IPA_DETAIL) if self._is_ipa else upper.lower().rstrip("012")
        nearest = _AS_ARPABET.get(sign, (sign.upper(),))
        if (self._is_ipa or len(sign) > 1) and (self._units & PHONES).issuperset(nearest):
            self.approximated.add(phone)
            return nearest
        return (plain,)


def is_arpabet(phones: Iterable[str]) -> bool:
    """Tell whether all of these are CMUdict's phones, in any case and with any stress, or else pauses or noises."""
    return all(
        _without_stress(each.upper()) in PHONES or _PAUSE.fullmatch(each) or _NOISE.fullmatch(each) for each in phones
    )


def _without_stress(phone: str) -> str:
    return _STRESS.sub("", phone)
