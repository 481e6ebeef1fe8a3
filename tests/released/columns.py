"""The columns of the tables that users read, and the keys of the JSON that commands print."""

import csv
import json

from .commands import output_of
from .english import ALIGN, ALIGNED, ASSESS, ASSESSED, SPEECH

_CHILD, _DECODE = "data/tables/dev_child", "exp/tables/mono/decode_dev_child_digits"
_MODEL = "exp/tables/mono/model.npz"


def _keys(value, above=""):
    """Yield the path to each key. A star stands for an item of a list, or for a group of a breakdown."""
    if isinstance(value, list):
        for item in value:
            yield from _keys(item, f"{above}*.")
    elif isinstance(value, dict):
        is_breakdown = above.removeprefix("hyp2.").startswith("by_") and "*" not in above
        for key, item in value.items():
            yield (path := above + ("*" if is_breakdown else key))
            yield from _keys(item, f"{path}.")


def _heading(text, delimiter="\t"):
    return next(csv.reader(text.splitlines(), delimiter=delimiter))


def written_columns(workdir):
    """Run `tables.yaml` and the commands in a folder with that recipe and the speech, and return the columns."""
    output_of(workdir, "run", "tables.yaml", "main", f"{_DECODE}/sweep.tsv")
    output_of(workdir, *ALIGN)
    output_of(workdir, *ASSESS)
    files = (path for top in ("exp/tables", ALIGNED, ASSESSED) for path in sorted((workdir / top).rglob("*.[ct]sv")))
    tables = {
        str(path.relative_to(workdir)): _heading(path.read_text("utf-8-sig"), "," if path.suffix == ".csv" else "\t")
        for path in files
    }
    tables["analyze"] = _heading(output_of(workdir, "analyze", SPEECH))
    tables["analyze --model"] = _heading(output_of(workdir, "analyze", _CHILD, "--model", _MODEL))
    hypotheses, by = (f"{_DECODE}/hyp.txt", f"{_DECODE}/vtln/hyp.txt"), ("--by=speaker", "--by=age", "--by=pitch")
    printed = {
        "score": output_of(workdir, "score", _CHILD, *hypotheses, "--json", *by),
        "transcribe": output_of(workdir, "transcribe", _MODEL, _CHILD, "--format", "json"),
    }
    return {"tables": tables, "json": {name: sorted(set(_keys(json.loads(text)))) for name, text in printed.items()}}
