"""Gather scored experiments into tables for programs, and into tables for people."""

from pathlib import Path

from smallvoice.io.atomic import write_lines
from smallvoice.results.accuracy import readable_accuracy, write_accuracy
from smallvoice.results.layout import Gathered, readable_tables
from smallvoice.results.rows import SYNTHETIC, readable_results, write_results
from smallvoice.workflow.step import folders_among, guard, run_step, step_parser, step_settings


def main() -> None:
    parser = step_parser(
        __doc__, table="the TSV file to write; accuracy.tsv goes beside it", text="the text file to write"
    )
    parser.add_argument("--decodes", type=Path, nargs="*", default=[], metavar="FILE", help="of each that is named")
    args = parser.parse_args()
    guard(args, beside=[accuracy := args.table.with_name("accuracy.tsv")], table="text", text="text")
    gathered = step_settings(Gathered, args.settings)
    folders_among(args.decodes, gathered.folders, "--decodes")
    write_results(args.table, gathered.results)
    write_accuracy(accuracy, gathered.evaluated)
    parts = [readable_results(gathered.listed), readable_tables(gathered.tables), readable_accuracy(gathered.evaluated)]
    parts.append([SYNTHETIC] * gathered.synthetic)
    write_lines(args.text, ["\n\n".join("\n".join(lines) for lines in parts if lines)])


if __name__ == "__main__":
    run_step(main)
