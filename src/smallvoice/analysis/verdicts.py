"""Published findings, each put to a paired comparison of two decodes of the same speech."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from smallvoice.analysis.base import Decode, DecodeAnalysis, Row, Sources, series
from smallvoice.base.errors import InputError
from smallvoice.base.settings import Settings
from smallvoice.scoring.scores import speaker_errors
from smallvoice.scoring.significance import gain_interval, paired_p_value
from smallvoice.scoring.verdict import FAILS, HOLDS, UNDECIDED, Expectation, holm, verdict
from smallvoice.scoring.wer import total

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_AS_SAID = 0.02  # the share by which the words of the same utterances may differ, where they count as said


class Finding(Settings):
    """That `method` makes fewer errors than `against`, or as many. What it leaves out is that of the analysis."""

    claim: str
    source: str = ""
    method: str = "none"
    against: str = "none"
    expected: Expectation = "gain"
    published_gain: float | None = Field(None, lt=100)  # percent of the errors
    model: str | None = None
    against_model: str | None = None  # where two models are compared
    set: str | None = None  # None: the first of the analysis's sets
    lm: str | None = None


class Verdicts(DecodeAnalysis):
    TITLE: ClassVar = "Published findings: the gain here, with its paired 95% interval over speakers"

    findings: list[Finding] = Field(min_length=1)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if unlisted := [finding.set for finding in self.findings if finding.set and finding.set not in self.sets]:
            raise ValueError(f"a finding names the set '{unlisted[0]}'; add it to sets")
        return self

    def on_sets(self, sets: list[str]) -> Self:
        placed = [each.model_copy(update={"set": each.set or self.sets[0]}) for each in self.findings]
        return self.model_copy(update={"sets": sets, "findings": [each for each in placed if each.set in sets]})

    def _pairs(self) -> Iterator[tuple[Finding, Decode, Decode]]:
        """Yield each finding, its baseline and the decode that should beat or match it."""
        for finding in self.findings:
            name, lm, model = finding.set or self.sets[0], finding.lm or self.lm, finding.model or self.model
            baseline = Decode(finding.against_model or model, name, lm, finding.against)
            yield finding, baseline, Decode(model, name, lm, finding.method)

    def decodes(self) -> list[Decode]:
        return list(dict.fromkeys(decode for _, *pair in self._pairs() for decode in pair))

    def label(self, decode: Decode) -> str:
        return f"{decode.model} {decode.lm} {decode.method}"

    def tabulate(self, sources: Sources) -> list[Row]:
        rows: list[Row] = []
        for finding, baseline, decode in self._pairs():
            folders = [sources.decodes[each.test_set][self.label(each)] for each in (baseline, decode)]
            before, after = map(speaker_errors, folders)
            if len(before) != len(after) or not math.isclose(total(before).words, total(after).words, rel_tol=_AS_SAID):
                raise InputError(f"{folders[0]} and {folders[1]} test other utterances; give both the same enrolment")
            errors, interval = total(before).count, gain_interval(before, after)
            low, high = interval or (None, None)
            rows.append(
                {
                    "source": finding.source,
                    "claim": finding.claim,
                    "set": decode.test_set,
                    "speakers": len(after),
                    "words": total(after).words,
                    "against_model": baseline.model,
                    "against": baseline.method,
                    "model": decode.model,
                    "method": decode.method,
                    "wer_against": total(before).wer,
                    "wer": total(after).wer,
                    "expected": finding.expected,
                    "published_gain": finding.published_gain,
                    "gain": 100 * (1 - total(after).count / errors) if errors else None,
                    "gain_low": low,
                    "gain_high": high,
                    "verdict": verdict(interval, finding.expected, finding.published_gain),
                    "p": paired_p_value(before, after),
                }
            )
        adjusted = holm([row["p"] for row in rows])
        return [{**row, "p_holm": p, "comparisons": len(rows)} for row, p in zip(rows, adjusted, strict=True)]

    def draw(self, rows: Sequence[Row], figure: "Figure") -> None:
        figure.set_size_inches(11, 1.6 + 0.24 * len(rows))
        axes, places = figure.subplots(), np.arange(len(rows))
        gains, lows, highs, published = np.array(series(rows, "gain", "gain_low", "gain_high", "published_gain"), float)
        axes.axvline(0, color="grey", linewidth=0.8)
        for name, marker, colour in ((HOLDS, "o", "C2"), (FAILS, "s", "C1"), (UNDECIDED, "^", "C0")):
            chosen = np.array([row["verdict"] == name for row in rows])
            axes.hlines(places[chosen], lows[chosen], highs[chosen], color=colour)
            axes.plot(gains[chosen], places[chosen], marker, color=colour, label=name)
        axes.plot(published, places, "kx", label="the paper's gain")
        axes.set_yticks(places, [f"{row['claim']} ({row['source']})".removesuffix(" ()") for row in rows], size="small")
        axes.set(xlabel=f"errors removed, %; {len(rows)} comparisons", ylim=(len(rows) - 0.5, -0.5))
        figure.legend(loc="outside lower center", ncols=4)
