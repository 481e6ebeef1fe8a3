"""Take a set's lines from a file of another system's hypotheses, and write them as a decode directory."""

import logging

from smallvoice.adapt.state import Note
from smallvoice.base.errors import abridged
from smallvoice.data.references import hypotheses_for
from smallvoice.results.decode_dir import OUTSIDE_FILES, write_outside
from smallvoice.workflow.step import DATA, folder_of, guard, read_set, run_step, step_parser


def main() -> None:
    paths = {"data": DATA, "hypotheses": "Kaldi text, or trn", "out": "the decode directory to write"}
    args = step_parser(__doc__, **paths).parse_args()
    guard(args, beside=[args.out / name for name in OUTSIDE_FILES])
    data = read_set(args)
    texts = hypotheses_for(data, folder_of(args.data), args.hypotheses)
    if missing := [u.id for u in data.utterances if u.id not in texts]:
        log = logging.getLogger("smallvoice")
        log.warning("%s: no line for %s; their words count as deletions", args.hypotheses, abridged(missing))
    notes = [Note(key, "no line in the file, so all deleted") for key in missing]
    write_outside(args.out, dict.fromkeys(missing, "") | texts, {}, notes)


if __name__ == "__main__":
    run_step(main)
