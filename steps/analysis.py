"""Write the table and the figure of one analysis."""

import argparse
import logging
from pathlib import Path

from smallvoice.analysis.base import Sources
from smallvoice.analysis.figures import write_figure
from smallvoice.analysis.registry import make_analysis
from smallvoice.building.belonging import check_graph
from smallvoice.graphs.graph import load_graph
from smallvoice.io.tables import write_tsv
from smallvoice.model.acoustic import load_model
from smallvoice.workflow.step import folders_among, from_json, guard, run_step, step_parser, step_settings

_NOTHING = "too little speech of the kinds that this analysis compares"


def read_sources(args: argparse.Namespace) -> Sources:
    given = {"surveys": args.surveys, "model": args.model, "graph": args.graph}
    given["data"] = {path.parent.name: path.parent for path in args.data}
    given["pitches"] = {path.parent.name: path for path in args.pitch}
    sources = step_settings(Sources, args.sources).model_copy(update={key: v for key, v in given.items() if v})
    folders_among(args.decodes, (folder for each in sources.decodes.values() for folder in each.values()), "--decodes")
    if sources.model and sources.graph:
        check_graph(sources.graph, load_graph(sources.graph), sources.model, load_model(sources.model))
    return sources


def main() -> None:
    parser = step_parser(__doc__, table="the TSV file to write", figure="the PNG file to write")
    parser.add_argument("--sources", default="{}", metavar="JSON", help="decode directories by set and label")
    for name, meaning in {
        "surveys": "files of steps/survey.py",
        "decodes": "files of the decode directories under --sources",
        "data": "tables of the sets' data directories",
        "pitch": "each set's utt2f0, in a folder of the set's name",
    }.items():
        parser.add_argument(f"--{name}", type=Path, nargs="*", default=[], metavar="FILE", help=meaning)
    parser.add_argument("--model", type=Path, nargs="?", help="for an analysis that decodes by itself")
    parser.add_argument("--graph", type=Path, nargs="?", help="that model's")
    parser.add_argument("--synthetic", action="store_true", help="say that the speech is synthetic")
    guard(args := parser.parse_args(), table="text", figure="png")
    analysis = make_analysis("analysis", from_json(args.settings))
    rows = analysis.tabulate(read_sources(args))
    cells = ([float(f"{v:.5g}") if isinstance(v, float) else v for v in row.values()] for row in rows)
    write_tsv(args.table, list(rows[0]) if rows else [], cells)
    title = f"{analysis.TITLE}\n{analysis.model}: {', '.join(analysis.sets)}" + " (synthetic speech)" * args.synthetic
    if rows:
        write_figure(args.figure, title, lambda figure: analysis.draw(rows, figure))
    else:
        logging.getLogger("smallvoice").warning("%s is empty: %s", args.table, _NOTHING)
        write_figure(args.figure, title, lambda figure: figure.text(0.5, 0.5, _NOTHING, ha="center"))


if __name__ == "__main__":
    run_step(main)
