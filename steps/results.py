"""Gather scored experiments into one table for programs, and into tables for people."""

from smallvoice.io.atomic import write_lines
from smallvoice.workflow.layout import Gathered, readable_tables
from smallvoice.workflow.results import SYNTHETIC, readable_results, write_results
from smallvoice.workflow.step import run_step, step_parser, step_settings


def main() -> None:
    args = step_parser(__doc__, table="the TSV file to write", text="the text file to write").parse_args()
    gathered = step_settings(Gathered, args.settings)
    write_results(args.table, gathered.results)
    parts = [readable_results(gathered.listed), readable_tables(gathered.tables), [SYNTHETIC] * gathered.synthetic]
    write_lines(args.text, ["\n\n".join("\n".join(lines) for lines in parts if lines)])


if __name__ == "__main__":
    run_step(main)
