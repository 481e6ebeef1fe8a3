"""Write the table and the figure of one analysis."""

import logging

from smallvoice.analysis.base import Sources
from smallvoice.analysis.figures import write_figure
from smallvoice.analysis.registry import make_analysis
from smallvoice.io.tables import write_tsv
from smallvoice.workflow.step import from_json, run_step, step_parser, step_settings

_NOTHING = "too little speech of the kinds that this analysis compares"


def main() -> None:
    parser = step_parser(__doc__, table="the TSV file to write", figure="the PNG file to write")
    parser.add_argument("--sources", required=True, metavar="JSON", help="the files to read")
    parser.add_argument("--synthetic", action="store_true", help="say that the speech is synthetic")
    args = parser.parse_args()
    analysis = make_analysis("analysis", from_json(args.settings))
    rows = analysis.tabulate(step_settings(Sources, args.sources))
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
