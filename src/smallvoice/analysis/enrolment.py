"""Word errors against the amount of enrolment speech (Cui and Alwan 2006, figure 8; Wang et al. 2006, figure 2)."""

import re
from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING, ClassVar

from pydantic import Field

from smallvoice.analysis.base import DecodeAnalysis, Row, Sources, distinct, having, series
from smallvoice.scoring.scores import speaker_errors
from smallvoice.scoring.significance import interval_columns, paired_p_value, wer_interval
from smallvoice.scoring.wer import total

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SUPERVISED = "_supervised"


class Enrolment(DecodeAnalysis):
    """The WER of each of `methods` after an enrolment of each of `amounts` utterances.

    WER is in % (Ghai 2011, equation 2.1). `p` is that of a paired test against the same enrolment without adaptation.
    """

    TITLE: ClassVar = "WER by the amount of enrolment speech; the band is the 95% interval without adaptation"

    amounts: list[int] = Field(default_factory=lambda: [1, 2, 5, 10], min_length=1)

    @property
    def chains(self) -> list[str]:
        endings = ["", *(f"+{method}" for method in self.methods if method != "none")]
        return [f"enrol_{amount}{ending}" for amount in self.amounts for ending in endings]

    def tabulate(self, sources: Sources) -> list[Row]:
        rows = []
        for name, folders in sources.decodes.items():
            for chain in self.chains:
                enrolment, _, method = chain.partition("+")
                adapted, baseline = speaker_errors(folders[chain]), speaker_errors(folders[enrolment])
                rows.append(
                    {
                        "set": name,
                        "utterances": int(re.sub(r"\D", "", enrolment)),
                        "method": method.replace(_SUPERVISED, "") or "none",
                        "supervised": _SUPERVISED in method,
                        **total(adapted).columns(),
                        **interval_columns(wer_interval(adapted)),
                        "p": paired_p_value(baseline, adapted),
                    }
                )
        return [row for row in rows if row["words"]]

    def draw(self, rows: Sequence[Row], figure: "Figure") -> None:
        sets, amounts = distinct(rows, "set"), distinct(rows, "utterances")
        figure.set_figheight(1 + 3.4 * len(sets))
        for line, name in zip(figure.subplots(len(sets), 2, sharey="row", squeeze=False), sets, strict=True):
            plain = having(rows, set=name, method="none")
            for axes, supervised in zip(line, (False, True), strict=True):
                axes.plot(*series(plain, "utterances", "wer"), "k--", label="none")
                bounded = [row for row in plain if row["ci_low"] is not None]
                axes.fill_between(*series(bounded, "utterances", "ci_low", "ci_high"), color="k", alpha=0.07)
                for method, marker in zip(distinct(rows, "method")[1:], cycle("os^vDP"), strict=False):
                    chosen = having(rows, set=name, method=method, supervised=supervised)
                    axes.plot(*series(chosen, "utterances", "wer"), marker=marker, label=method)
                title = "supervised" if supervised else "unsupervised"
                axes.set(title=title, xlabel="enrolment utterances", xscale="log", xticks=amounts, xticklabels=amounts)
                axes.minorticks_off()
            line[0].set_ylabel(f"WER % on {name}")
        figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center")
