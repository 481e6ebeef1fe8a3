"""Whether estimated warps follow the vocal tract: each speaker's warp against the known scale of their formants."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from pydantic import Field

from smallvoice.analysis.base import DecodeAnalysis, Row, Sources, distinct, having, series
from smallvoice.base.errors import InputError
from smallvoice.io.tables import read_tsv
from smallvoice.io.text import read_values

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Warps(DecodeAnalysis):
    """A speaker whose formants are `scale` times the training speakers' should get the warp 1 / `scale`.

    The scales come from each set's `spk2scale`. A speaker's estimated warp is the median over their utterances.
    """

    TITLE: ClassVar = "Estimated warps against the warps that the formants call for"

    methods: list[str] = Field(default_factory=lambda: ["vtln"], min_length=1)

    def tabulate(self, sources: Sources) -> list[Row]:
        rows = []
        for name, folders in sources.decodes.items():
            if not (table := sources.data[name] / "spk2scale").is_file():
                raise InputError(
                    f"{table} is missing; this analysis needs a corpus with known formants, as hillenbrand"
                )
            scales = read_values(table)
            for method, folder in folders.items():
                warps: dict[str, list[float]] = {}
                for row in read_tsv(folder / "adjustments.tsv"):
                    warps.setdefault(row["speaker"], []).append(float(row["warp"]))
                rows += [
                    {"set": name, "method": method, "speaker": speaker}
                    | {"expected": 1 / float(scales[speaker]), "estimated": float(np.median(found))}
                    for speaker, found in warps.items()
                    if speaker in scales
                ]
        return rows

    def draw(self, rows: Sequence[Row], figure: "Figure") -> None:
        methods = distinct(rows, "method")
        panels = figure.subplots(1, len(methods), sharex=True, sharey=True, squeeze=False)[0]
        for axes, method in zip(panels, methods, strict=True):
            for name, marker in zip(distinct(rows, "set"), "os^vDP" * len(rows), strict=False):
                points = series(having(rows, method=method, set=name), "expected", "estimated")
                axes.plot(*points, marker, alpha=0.7, label=name)
            expected, estimated = np.array(series(having(rows, method=method), "expected", "estimated"))
            summary = f"mean error {np.abs(estimated - expected).mean():.3f}"
            if np.ptp(expected) and np.ptp(estimated):
                summary += f", r = {np.corrcoef(expected, estimated)[0, 1]:.2f}"
            axes.axline((expected.mean(), expected.mean()), slope=1, color="grey", linewidth=0.8)
            axes.set(title=f"{method}: {summary}", xlabel="1 / formant scale")
        panels[0].set_ylabel("estimated warp")
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center")
