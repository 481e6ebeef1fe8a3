"""The look that all figures share, and their files."""

from collections.abc import Callable
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from smallvoice.io.atomic import atomic_path

_STYLE = {
    # Okabe and Ito's colours, which stay apart for colour-blind readers
    "axes.prop_cycle": "cycler(color=['#0072B2', '#D55E00', '#009E73', '#CC79A7', '#E69F00', '#56B4E9', '#000000'])",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": "medium",
    "font.size": 10,
    "legend.frameon": False,
    "text.parse_math": False,  # a $ in a user's names stays a $
}


def write_figure(path: Path, title: str, draw: Callable[[Figure], object]) -> None:
    with matplotlib.rc_context(_STYLE), atomic_path(path) as partial:  # type: ignore[arg-type]
        figure = Figure((9, 4), layout="constrained")
        figure.suptitle(title, fontsize="medium", fontweight="bold")
        draw(figure)
        figure.savefig(partial, format="png", dpi=120, metadata={"Title": title, "Software": None})
