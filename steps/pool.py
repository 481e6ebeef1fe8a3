"""Join the decodes of all folds into one, in which each speaker was heard by a model that had not learnt from them."""

from pathlib import Path

from smallvoice.results.decode_dir import POOLED_FILES, join_decodes
from smallvoice.workflow.step import guard, run_step, step_parser


def main() -> None:
    parser = step_parser(__doc__, out="the decode directory to write")
    parser.add_argument("--parts", type=Path, nargs="+", required=True, metavar="FILE", help="of each fold's decode")
    args = parser.parse_args()
    guard(args, beside=[args.out / name for name in POOLED_FILES])
    join_decodes(args.out, list(dict.fromkeys(path.parent for path in args.parts)), POOLED_FILES)


if __name__ == "__main__":
    run_step(main)
