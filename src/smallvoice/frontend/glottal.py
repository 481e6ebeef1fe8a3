"""The phases of a glottal cycle, and the open, return and speed quotients (Ghai 2011, section 2.4.1.2).

A cycle runs from one main excitation to the next. Its *instants* are five shares of its length: 0, the closure,
the opening, the peak of the flow, and 1. Between them lie the return, closed, opening and closing phases.
"""

from typing import NamedTuple

import numpy as np

from smallvoice.kernels import kernel

_OPEN = 0.1  # the glottis counts as open once the flow has made this share of its rise
_LEAST_KEPT = 0.25  # the share of its length that a phase keeps when it has to make room for another


class Quotients(NamedTuple):
    oq: float
    rq: float
    sq: float


@kernel
def find_instants(flow_derivative: np.ndarray, marks: np.ndarray, voiced: np.ndarray) -> np.ndarray:
    """The instants of glottal closure, opening and peak flow in each cycle (after Ghai 2011, section 2.4.1.2).

    The closure is the derivative's first peak that is not negative. The flow is the running sum of the derivative,
    less its mean. The opening is the last sample before the flow's peak at which it has made at most 10% of its rise.

    Parameters
    ----------
    flow_derivative : (samples,), with its negative peaks at the marks
    marks : (cycles + 1,), in samples
    voiced : (cycles,), boolean

    Returns
    -------
    (cycles, 5) shares of a cycle. They are NaN where it is unvoiced or does not look like a glottal pulse.
    """
    instants = np.full((len(voiced), 5), np.nan)
    for cycle in np.flatnonzero(voiced):
        slope = flow_derivative[round(marks[cycle]) : round(marks[cycle + 1])]
        length = len(slope)
        if length < 8:
            continue
        slope = slope - slope.mean()
        closure = 1
        while closure < length - 1 and (slope[closure] < 0 or slope[closure + 1] > slope[closure]):
            closure += 1
        if closure > length - 4:
            continue
        flow = np.cumsum(slope)
        peak = closure + int(np.argmax(flow[closure:]))
        lowest = flow[closure : peak + 1].min()
        opening = peak
        while flow[opening] > lowest + _OPEN * (flow[peak] - lowest):
            opening -= 1
        opening = max(opening, closure + 1)
        if opening < peak < length - 1:
            instants[cycle] = np.array([0, closure, opening, peak, length]) / length
    return instants


def median_quotients(instants: np.ndarray) -> Quotients | None:
    """The medians of the open, return and speed quotients (Ghai 2011, equations 2.11 to 2.13).

        OQ = 1 - closed,    RQ = return,    SQ = opening / closing

    Each phase is a share of its cycle. `instants` is (cycles, 5). None if fewer than three cycles have instants.
    """
    returning, closed, opening, closing = np.diff(instants[~np.isnan(instants[:, 0])]).T
    if len(closed) < 3:
        return None
    return Quotients(
        oq=float(np.median(1 - closed)),
        rq=float(np.median(returning)),
        sq=float(np.median(opening / closing)),
    )


def move_instants(instants: np.ndarray, factors: Quotients) -> np.ndarray:
    """The (cycles, 5) instants of cycles whose quotients are multiplied by `factors` (Ghai 2011, section 2.4.1.2).

    OQ scales the return, opening and closing phases, at the cost of the closed one. RQ then scales the return phase
    within the open time, and SQ divides the rest between opening and closing. The period stays. Neither OQ nor RQ
    takes more than three quarters of the phases that make room for it.
    """
    returning, closed, opening, closing = np.diff(instants).T
    open_share = np.minimum((1 - closed) * factors.oq, 1 - _LEAST_KEPT * closed)
    returning = returning * open_share / (1 - closed)
    returning = np.minimum(returning * factors.rq, open_share - _LEAST_KEPT * (open_share - returning))
    closing = (open_share - returning) / (1 + factors.sq * opening / closing)
    return np.column_stack([instants[:, 0], returning, 1 - open_share + returning, 1 - closing, instants[:, 4]])
