"""The stages by name, and methods as chains of names."""

from collections.abc import Iterable, Mapping
from typing import Any

from smallvoice.adapt.analysis import FewerFilters, FixedWidth, PredictionOrder
from smallvoice.adapt.cmllr import Cmllr
from smallvoice.adapt.mllr import Mllr
from smallvoice.adapt.mllr_cov import CovarianceMllr
from smallvoice.adapt.pitchfb import PitchFilterbank
from smallvoice.adapt.signal_search import OpenQuotient, Pitch, Rate, ReturnQuotient, SpeedQuotient
from smallvoice.adapt.stage import Stage
from smallvoice.adapt.truncate import AdaptiveTruncate, Coefficients, Truncate
from smallvoice.adapt.vtln import Vtln
from smallvoice.errors import InputError, unknown_name
from smallvoice.settings import parse_settings

Variants = Mapping[str, Mapping[str, Any]]
PLAIN = "none"

STAGES: dict[str, type[Stage]] = {
    "cmllr": Cmllr,
    "coefficients": Coefficients,
    "fewer_filters": FewerFilters,
    "fixed_width": FixedWidth,
    "lp_order": PredictionOrder,
    "mllr": Mllr,
    "mllr_cov": CovarianceMllr,
    "oq": OpenQuotient,
    "pitch": Pitch,
    "pitchfb": PitchFilterbank,
    "rate": Rate,
    "rq": ReturnQuotient,
    "sq": SpeedQuotient,
    "truncate": Truncate,
    "truncate_adaptive": AdaptiveTruncate,
    "vtln": Vtln,
}


def split_method(method: str) -> tuple[str, ...]:
    return () if method == PLAIN else tuple(name.strip() for name in method.split("+"))


def _settings(name: str, variants: Variants) -> dict[str, Any] | None:
    """With the stage that they are for under the key `stage`. None for an unknown name."""
    if name in variants or name in STAGES:
        return {"stage": name, **variants.get(name, {})}
    base, _, number = name.rpartition("_")
    settings = _settings(base, variants) if number.isdecimal() else None
    if settings and (kind := STAGES.get(str(settings["stage"]))) and kind.NUMBER:
        return {**settings, kind.NUMBER: int(number)}
    return None


def stage_problems(names: Iterable[str], variants: Variants, where: str) -> list[str]:
    unknown = (name for name in names if not _settings(name, variants))
    return [f"{where}: {unknown_name('stage', name, {*STAGES, *variants})}" for name in unknown]


def make_stage(name: str, variants: Variants) -> Stage:
    """The stage of that name. `variants` gives settings, and under the key `stage` the stage they are for."""
    settings = _settings(name, variants) or {"stage": name}
    kind = str(settings.pop("stage"))
    if kind not in STAGES:
        raise InputError(unknown_name("stage", kind, {*STAGES, *variants} - {name}))
    return parse_settings(STAGES[kind], settings, f"stages.{name}")


def kind_of(stage: Stage) -> str:
    return next(name for name, kind in STAGES.items() if type(stage) is kind)
