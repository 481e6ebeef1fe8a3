"""A speaker's age and sex, as people write them."""

import re

_SEXES = dict.fromkeys(("m", "male", "boy", "man"), "m") | dict.fromkeys(("f", "female", "girl", "woman"), "f")


def parse_age(text: str, where: str, problems: list[str]) -> float | None:
    """In years, from `6`, `6.5`, `6,5`, or years;months with CHAT's optional days."""
    if match := re.fullmatch(r"([0-9]{1,2});(0?[0-9]|1[01])(\.[0-9]{0,2})?", text):
        return int(match[1]) + int(match[2]) / 12
    if re.fullmatch(r"1?[0-9]?[0-9]([.,][0-9]+)?", text):
        return float(text.replace(",", "."))
    problems.append(f"{where}: '{text}' is no age; write years, as 6, 6.5 or 6;3")
    return None


def parse_sex(text: str, where: str, problems: list[str]) -> str | None:
    if text.lower() not in _SEXES:
        problems.append(f"{where}: unknown sex '{text}'; write m or f, or leave it out")
    return _SEXES.get(text.lower())
