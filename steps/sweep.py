"""Score a decode under other LM weights and penalties, without decoding again."""

from pathlib import Path

from smallvoice.adapt.state import load_states
from smallvoice.data.dataset import check_utterances
from smallvoice.results.sweep import tuned, write_sweep
from smallvoice.search.decoder import Decoding
from smallvoice.workflow.counting_step import add_counting, cutter
from smallvoice.workflow.step import DATA, guard, read_set, run_step, step_parser, step_settings


def main() -> None:
    parser = add_counting(step_parser(__doc__, data=DATA, state="its state.npz", out="the table to write"))
    parser.add_argument("--sweep", type=Path, nargs="?", help="that from which the decode took its weights")
    guard(args := parser.parse_args(), out="text")
    lists = {key: found for state in load_states(args.state).values() for key, found in state.hypotheses.items()}
    references = {u.id: u.text or "" for u in read_set(args).utterances}
    check_utterances(args.data, references, args.state, lists)
    used = tuned(step_settings(Decoding, args.settings), args.sweep)
    write_sweep(args.out, {key: references[key] for key in lists}, lists, used, cutter(args))


if __name__ == "__main__":
    run_step(main)
