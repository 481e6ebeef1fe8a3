"""Write a recipe's results as one self-contained page."""

from pathlib import Path

from smallvoice.corpora.checks.summary import Checked
from smallvoice.io.atomic import write_lines
from smallvoice.report.page import render
from smallvoice.results.layout import Report
from smallvoice.workflow.step import folders_among, guard, run_step, step_parser, step_settings


def main() -> None:
    parser = step_parser(__doc__, page="the HTML file to write")
    for name, meaning in {
        "decodes": "files of the decode directories that the settings name",
        "data": "tables of their test sets",
        "skipped": "tables of the recordings that could not be used",
        "figures": "a picture for each of the settings' titles",
    }.items():
        parser.add_argument(f"--{name}", type=Path, nargs="*", default=[], metavar="FILE", help=meaning)
    parser.add_argument("--findings", type=Path, nargs="*", default=[], metavar="FILE", help="that --checked names")
    parser.add_argument("--checked", metavar="JSON", help="where the checks of the corpus are, and for which sets")
    guard(args := parser.parse_args(), page="html")
    report = step_settings(Report, args.settings)
    folders_among(args.decodes, report.gathered.folders, "--decodes")
    folders_among(args.data, (report.data / result.test_set for result in report.gathered.results), "--data")
    findings = step_settings(Checked, args.checked).findings() if args.checked else []
    write_lines(args.page, [render(report, args.figures, args.skipped, findings)])


if __name__ == "__main__":
    run_step(main)
