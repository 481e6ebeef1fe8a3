"""Write the figures of finished studies into the README and the manual, so that nobody types them.

python scripts/update_tables.py EXP

What is written stands between one of these comments and `<!-- end -->`. It is left as it is unless EXP has all of it.

<!-- verdicts RECIPE/ANALYSIS -->      a table of verdicts
<!-- gains RECIPE/ANALYSIS... -->      a shorter one, with a column for each analysis
<!-- beside RECIPE/ANALYSIS... -->     one that joins the findings of the same claim, with both WERs
<!-- value EXPERIMENT METRIC -->       one figure, within a sentence
<!-- accuracy METRIC...                a table with a row for each metric, and a column for each further line
  HEADING: EXPERIMENT
-->

EXPERIMENT is `RECIPE MODEL SET TASK`, and then the method if there are several. The task transcribe has the metric wer.
"""

import argparse
import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from smallvoice.base.errors import run_command
from smallvoice.io.atomic import write_lines
from smallvoice.io.tables import read_tsv
from smallvoice.io.text import read_text
from smallvoice.results.accuracy import format_interval, format_value

Row = dict[str, str]
ROOT = Path(__file__).resolve().parents[1]
_BLOCK = re.compile(r"(<!-- (verdicts|gains|beside|value|accuracy) (.*?)-->).*?(<!-- end -->)", re.DOTALL)


def _markdown(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |" for cells in (headings, *rows)]
    return "\n".join([lines[0], "|---" * len(headings) + "|", *lines[1:]])


def _whole(number: str) -> str:
    return str(round(float(number)))


def _wers(row: Row) -> str:
    return f"{float(row['wer_against']):.1f} → {float(row['wer']):.1f}"


def _gain(row: Row) -> str:
    if not row["gain_low"]:
        return ""
    return f"{float(row['gain']):.1f} ({float(row['gain_low']):.1f} to {float(row['gain_high']):.1f})"


def _published(row: Row) -> str:
    if row["expected"] == "same" or not row["published_gain"]:
        return "none" * (row["expected"] == "same")
    return _whole(row["published_gain"]) + " (within)" * (row["published_within"] == "yes")


def _compared(row: Row, usual: tuple[str, str]) -> str:
    """Name the two methods, with the models and the set where they are not the table's usual ones."""
    if row["model"] != row["against_model"]:
        return f"`{row['against_model']}` → `{row['model']}`"
    unusual = [f"`{name}`" for name, common in zip((row["model"], row["set"]), usual, strict=True) if name != common]
    unusual += [f"from {_whole(row['pitch_from'])} Hz"] if row["pitch_from"] else []
    return f"`{row['against']}` → `{row['method']}`" + (f" ({', '.join(unusual)})" if unusual else "")


def verdict_table(rows: Sequence[Row]) -> str:
    models, sets = ([row[key] for row in rows] for key in ("model", "set"))
    usual = max(models, key=models.count), max(sets, key=sets.count)
    size = max((row for row in rows if row["set"] == usual[1]), key=lambda row: int(row["words"]))
    cells = [
        [
            f"{row['claim']} ({row['source']})",
            _compared(row, usual),
            _wers(row),
            _gain(row),
            _published(row),
            row["verdict"] + (" †" if float(row["p_holm"]) < 0.05 else ""),
        ]
        for row in rows
    ]
    table = _markdown(["finding", "compared", "WER %", "gain % (95% interval)", "paper's gain %", "verdict"], cells)
    test = f"`{usual[1]}` ({size['speakers']} speakers, {int(size['words']):,} words)"
    if len(rows) == 1:
        return f"{table}\n\nThe set is {test}. A † marks a significant difference."
    return (
        f"{table}\n\nThese are {len(rows)} comparisons. Unless a row names others, the model is `{usual[0]}` "
        f"and the set is {test}.\n"
        "A † marks a difference that stays significant when their number is allowed for."
    )


def gain_table(names: Sequence[str], tables: Sequence[Sequence[Row]]) -> str:
    """Lay out analyses that list the same findings, each against the plain decode."""
    headings = [
        f"{name.partition('/')[0]}: {rows[0]['speakers']} children, from {float(rows[0]['wer_against']):.1f}% WER"
        for name, rows in zip(names, tables, strict=True)
    ]
    cells = [
        [
            f"{rows[0]['claim']}, `{rows[0]['method']}` ({rows[0]['source']})",
            *(f"{_whole(row['gain'])}% ({_whole(row['gain_low'])} to {_whole(row['gain_high'])})" for row in rows),
        ]
        for rows in zip(*tables, strict=True)
    ]
    return _markdown(["method", *headings], cells)


def joined_table(names: Sequence[str], tables: Sequence[Sequence[Row]]) -> str:
    """Lay out analyses side by side, with a row for each claim that any of them has."""
    claims = [{f"{row['claim']} ({row['source']})": row for row in rows} for rows in tables]
    cells = []
    for claim in dict.fromkeys(claim for each in claims for claim in each):
        first = next(each[claim] for each in claims if claim in each)
        methods = re.sub(r"enrol_\w+\+|_supervised", "", f"`{first['against']}` → `{first['method']}`")
        models = f" (`{first['against_model']}` → `{first['model']}`)" * (first["against_model"] != first["model"])
        figures = (f"{_wers(each[claim])}: {_gain(each[claim])}" if claim in each else "" for each in claims)
        cells.append([claim, methods + models, *figures])
    return _markdown(["departure", "compared", *(name.partition("/")[0] for name in names)], cells)


def _rows(path: Path) -> list[Row]:
    if not path.is_file():
        raise LookupError(f"there is no {path}")
    return read_tsv(path)


def _metric(exp: Path, experiment: Sequence[str], metric: str) -> Row:
    """Return the row of accuracy.tsv, or one like it from results.tsv."""
    recipe, *names = experiment
    if metric == "wer":
        as_metric = {"task": "transcribe", "metric": "wer", "unit": "%", "meaning": "word error rate"}
        rows = [
            row | as_metric | {"value": row["wer"], "count": f"{row['words']} words"}
            for row in _rows(exp / recipe / "results.tsv")
        ]
    else:
        rows = _rows(exp / recipe / "accuracy.tsv")
    wanted = dict(zip(("model", "test_set", "task", "method"), names, strict=False), metric=metric)
    if len(found := [row for row in rows if wanted.items() <= row.items()]) != 1:
        raise LookupError(f"{len(found)} rows have the {metric} of {' '.join(experiment)}")
    return found[0]


def _if_counted(exp: Path, experiment: Sequence[str], metric: str, first_metric: str) -> Row | None:
    """Return the row, or None if the experiment has run, and had nothing to count for this metric."""
    _metric(exp, experiment, first_metric)
    with suppress(LookupError):
        return _metric(exp, experiment, metric)
    return None


def _figure(row: Row | None) -> str:
    return f"{format_value(row)} ({format_interval(row) or 'of ' + row['count']})" if row else "none to count"


def accuracy_table(exp: Path, comment: str) -> str:
    metrics, *lines = comment.strip().splitlines()
    columns = {heading.strip(): names.split() for heading, _, names in (line.rpartition(":") for line in lines)}
    cells = []
    for metric in metrics.split():
        first, *others = columns.values()
        rows = [_metric(exp, first, metric), *(_if_counted(exp, each, metric, metrics.split()[0]) for each in others)]
        cells.append([_metric(exp, first, metric)["meaning"], *map(_figure, rows)])
    return _markdown(["metric", *columns], cells)


def _content(exp: Path, kind: str, comment: str) -> str:
    names = comment.split()
    if kind == "value":
        return format_value(_metric(exp, names[:-1], names[-1]))
    if kind == "accuracy":
        return f"\n\n{accuracy_table(exp, comment)}\n\n"
    tables = [_rows(exp / name.replace("/", "/analysis/") / "table.tsv") for name in names]
    if kind == "verdicts":
        return f"\n\n{verdict_table(tables[0])}\n\n"
    return f"\n\n{(gain_table if kind == 'gains' else joined_table)(names, tables)}\n\n"


def updated(text: str, exp: Path) -> str:
    def block(match: re.Match[str]) -> str:
        opening, kind, comment, closing = match.groups()
        try:
            return f"{opening}{_content(exp, kind, comment)}{closing}"
        except LookupError as error:
            print(f"'{kind} {comment.splitlines()[0].strip()}' stays as it is, since {error}.", file=sys.stderr)
            return match[0]

    return _BLOCK.sub(block, text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("exp", type=Path, metavar="EXP", help="the exp/ folder of the runs")
    parser.add_argument("--pages", type=Path, nargs="+", default=[ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))])
    args = parser.parse_args()
    for page in args.pages:
        old = read_text(page)
        if (new := updated(old, args.exp)) != old:
            write_lines(page, new.splitlines())


if __name__ == "__main__":
    sys.exit(run_command(main))
