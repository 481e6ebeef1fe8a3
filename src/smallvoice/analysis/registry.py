"""The analyses by name."""

from collections.abc import Mapping
from typing import Any

from smallvoice.analysis.base import Analysis
from smallvoice.analysis.cepstra import Cepstra
from smallvoice.analysis.enrolment import Enrolment
from smallvoice.analysis.errors import ErrorGroups
from smallvoice.analysis.phones import Phones
from smallvoice.analysis.ranking import Ranking
from smallvoice.analysis.spectra import Spectra
from smallvoice.analysis.verdicts import Verdicts
from smallvoice.analysis.voices import Voices
from smallvoice.analysis.vowels import Vowels
from smallvoice.analysis.warps import Warps
from smallvoice.base.errors import InputError, unknown_name
from smallvoice.base.settings import parse_settings

ANALYSES: dict[str, type[Analysis]] = {
    "cepstra": Cepstra,
    "enrolment": Enrolment,
    "errors": ErrorGroups,
    "phones": Phones,
    "ranking": Ranking,
    "spectra": Spectra,
    "verdicts": Verdicts,
    "voices": Voices,
    "vowels": Vowels,
    "warps": Warps,
}


def make_analysis(name: str, settings: Mapping[str, Any]) -> Analysis:
    """Return the analysis that the key `kind` names, or else the one called `name`."""
    options = dict(settings)
    kind = str(options.pop("kind", name))
    if kind not in ANALYSES:
        raise InputError(f"analyses.{name}: {unknown_name('kind', kind, ANALYSES)}")
    return parse_settings(ANALYSES[kind], options, f"analyses.{name}")
