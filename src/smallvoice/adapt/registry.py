"""The stages by name, and methods as chains of names."""

from collections.abc import Mapping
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


def make_stage(name: str, variants: Mapping[str, Mapping[str, Any]]) -> Stage:
    """The stage of that name. `variants` gives settings, and under the key `stage` the stage they are for."""
    settings = dict(variants.get(name, {}))
    kind = str(settings.pop("stage", name))
    if kind not in STAGES:
        raise InputError(unknown_name("stage", kind, {*STAGES, *variants} - {name}))
    return parse_settings(STAGES[kind], settings, f"stages.{name}")
