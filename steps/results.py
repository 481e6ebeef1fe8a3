"""Gather scored experiments into tables for programs, and into tables for people."""

from pathlib import Path

from smallvoice.corpora.checks.summary import Checked, readable_checks
from smallvoice.io.atomic import write_lines
from smallvoice.results.accuracy import write_accuracy
from smallvoice.results.latex import latex_tables
from smallvoice.results.layout import Gathered
from smallvoice.results.pairs import model_pairs, write_pairs
from smallvoice.results.rows import write_results
from smallvoice.results.summary import readable_summary
from smallvoice.workflow.step import folders_among, guard, run_step, step_parser, step_settings


def main() -> None:
    parser = step_parser(
        __doc__, table="the TSV file to write; the other tables go beside it", text="the text file to write"
    )
    parser.add_argument("--decodes", type=Path, nargs="*", default=[], metavar="FILE", help="of each that is named")
    parser.add_argument("--findings", type=Path, nargs="*", default=[], metavar="FILE", help="that --checked names")
    parser.add_argument("--checked", metavar="JSON", help="where the checks of the corpus are, and for which sets")
    args = parser.parse_args()
    accuracy, compared, latex = map(args.table.with_name, ("accuracy.tsv", "comparisons.tsv", "results.tex"))
    guard(args, beside=[accuracy, compared, latex], table="text", text="text")
    gathered = step_settings(Gathered, args.settings)
    folders_among(args.decodes, gathered.folders, "--decodes")
    made = gathered.made()
    write_results(args.table, made.results, made.counting)
    write_accuracy(accuracy, made.evaluated)
    write_pairs(compared, pairs := model_pairs(made.results))
    write_lines(latex, latex_tables(made))
    warnings = readable_checks(step_settings(Checked, args.checked)) if args.checked else []
    write_lines(args.text, [*warnings, *[""] * bool(warnings), readable_summary(made, pairs, gathered.lacking())])


if __name__ == "__main__":
    run_step(main)
