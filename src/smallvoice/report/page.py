"""One self-contained HTML page."""

import base64
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import jinja2

from smallvoice.analysis.figures import write_figure
from smallvoice.data.datadir import read_data_dir
from smallvoice.io.tables import read_tsv
from smallvoice.report import details
from smallvoice.report.findings import Comparison, comparisons, headline
from smallvoice.results.layout import LEGEND, Report, panels
from smallvoice.results.rows import SYNTHETIC
from smallvoice.scoring.significance import format_p


def _embedded(path: Path) -> str:
    return "data:image/png;base64," + base64.b64encode(path.read_bytes()).decode()


def _focus(group: Comparison, report: Report) -> dict[str, Any]:
    data = read_data_dir(report.data / group.plain.result.test_set)
    (method, warps), figure = details.speaker_warps(group), None
    if warps.keys() & data.ages.keys():
        with tempfile.TemporaryDirectory() as folder:
            draw = partial(details.draw_warps, warps, data)
            write_figure(Path(folder, "warps.png"), f"Each speaker's warp under {method}", draw)
            figure = _embedded(Path(folder, "warps.png"))
    return {
        "breakdowns": {by: details.breakdown(group, by) for by in ("age", "pitch")},
        "warps": figure,
        "utterances": details.alignments(group, data),
    }


def render(report: Report, figures: Sequence[Path], skipped: Sequence[Path]) -> str:
    """Return the page, with the analyses' figures, and the recordings that the tables `skipped` list."""
    gathered = report.gathered
    groups = comparisons(gathered.listed or gathered.results)
    top = headline(groups)
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("smallvoice.report", "."),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    return environment.get_template("page.html").render(
        report=report,
        synthetic=SYNTHETIC if gathered.synthetic else None,
        groups=groups,
        top=top,
        focus=_focus(top, report) if top else None,
        tables={title: panels(cells) for title, cells in gathered.tables.items()},
        evaluated=gathered.evaluated,
        legend=LEGEND,
        figures={title: _embedded(path) for title, path in zip(report.titles, figures, strict=True)},
        fallbacks=details.fallbacks(gathered.results),
        skipped=list(dict.fromkeys((row["utt"], row["reason"]) for path in skipped for row in read_tsv(path))),
        most_utterances=details.MOST_UTTERANCES,
        format_p=format_p,
    )
