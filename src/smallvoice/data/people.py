"""Parse a speaker's age and sex, as people write them."""

import re
import unicodedata

_SEXES = dict.fromkeys(("m", "male", "boy", "man"), "m") | dict.fromkeys(("f", "female", "girl", "woman"), "f")
_UNKNOWN = re.compile(
    r"[-\u2013\u2014?.]*|#?n[/.]?a\.?|nan|none|null|unk|unknown|missing|not (?:known|given|available)"
)
_SMALL = "one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen"
_NUMBERS = {word: str(number) for number, word in enumerate([*_SMALL.split(), "eighteen", "nineteen"], 1)}
_YEARS_AND_MONTHS = re.compile(r"([0-9]{1,2}) ?[;:] ?(?:(0?[0-9]|1[01])(?:[.;][0-9]{0,2})?)?")
_WITH_UNITS = re.compile(
    r"""(?:aged?[ ]|p)?  # P7Y3M is ISO 8601
    (?:(?P<years>1?[0-9]?[0-9](?:\.[0-9]+)?) (?:[ -]?(?:years?|yrs?|y/?o|y\.o|y)\.?|$))? (?:,?[ ](?:and[ ])?)?
    (?:(?P<months>[0-9]{1,3}(?:\.[0-9]+)?) [ -]?(?:months?|mths?|mos?|m)\.?)? (?:,?[ ]?[0-9]{1,2}[ ]?(?:days?|d))?
    (?:[ -]old)?""",
    re.VERBOSE,
)


def parse_age(text: str, where: str, problems: list[str]) -> float | None:
    """Return the years in `6`, `6,5`, `6;03`, `6 years 3 months` or `75 mo`, or None if the age is not known.

    Days are ignored. Text that is no age is added to `problems`.
    """
    plain = re.sub("[a-z]+", lambda word: _NUMBERS.get(word[0], word[0]), " ".join(text.lower().split()))
    plain = unicodedata.normalize("NFKC", re.sub(" ?½| 1/2| and a half", ".5", plain))
    plain = re.sub("(?<=[0-9]),(?=[0-9])", ".", plain)
    if _UNKNOWN.fullmatch(plain):
        return None
    if match := _YEARS_AND_MONTHS.fullmatch(plain):
        return int(match[1]) + int(match[2] or 0) / 12
    if (match := _WITH_UNITS.fullmatch(plain)) and (match["years"] or match["months"]):
        return float(match["years"] or 0) + float(match["months"] or 0) / 12
    problems.append(f"{where}: '{text}' is no age; write years, as 6, 6.5 or 6;3, or 75 months, or n/a")
    return None


def parse_sex(text: str, where: str, problems: list[str]) -> str | None:
    """Return "m" or "f", or None if the sex is not known. Text that is neither is added to `problems`."""
    if text.lower() not in _SEXES and not _UNKNOWN.fullmatch(text.lower()):
        problems.append(f"{where}: unknown sex '{text}'; write m or f, or leave it out")
    return _SEXES.get(text.lower())
