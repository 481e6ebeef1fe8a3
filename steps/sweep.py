"""Score a decode under other LM weights and penalties, without decoding again."""

from smallvoice.adapt.state import load_states
from smallvoice.data.dataset import check_utterances, transcripts
from smallvoice.results.sweep import write_sweep
from smallvoice.search.decoder import Decoding
from smallvoice.workflow.step import DATA, guard, read_set, run_step, step_parser, step_settings


def main() -> None:
    args = step_parser(__doc__, data=DATA, state="its state.npz", out="the table to write").parse_args()
    guard(args, out="text")
    lists = {key: found for state in load_states(args.state).values() for key, found in state.hypotheses.items()}
    references = transcripts(read_set(args).utterances)
    check_utterances(args.data, references, args.state, lists)
    write_sweep(args.out, {key: references[key] for key in lists}, lists, step_settings(Decoding, args.settings))


if __name__ == "__main__":
    run_step(main)
