"""Write a recipe's results as one self-contained page."""

from smallvoice.io.atomic import write_lines
from smallvoice.report.page import render
from smallvoice.workflow.layout import Report
from smallvoice.workflow.step import run_step, step_parser, step_settings


def main() -> None:
    args = step_parser(__doc__, page="the HTML file to write").parse_args()
    write_lines(args.page, [render(step_settings(Report, args.settings))])


if __name__ == "__main__":
    run_step(main)
