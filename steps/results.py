"""Gather scored experiments into one table for programs and one for people."""

from smallvoice.io.atomic import write_lines
from smallvoice.workflow.results import Result, readable_results, write_results
from smallvoice.workflow.step import run_step, step_parser


def main() -> None:
    parser = step_parser(__doc__, table="the TSV file to write", text="the text file to write")
    parser.add_argument(
        "--experiment",
        nargs=5,
        action="append",
        required=True,
        metavar=("MODEL", "SET", "LM", "METHOD", "DIR"),
    )
    parser.add_argument("--synthetic", action="store_true", help="say that the speech is synthetic")
    args = parser.parse_args()
    results = [Result(*fields) for fields in args.experiment]
    write_results(args.table, results)
    write_lines(args.text, readable_results(results, synthetic=args.synthetic))


if __name__ == "__main__":
    run_step(main)
