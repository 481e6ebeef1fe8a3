"""Write each utterance's mean F0 in Hz. The value is left out where nothing is voiced."""

from smallvoice.base.parallel import parallel_map
from smallvoice.data.datadir import write_pitches
from smallvoice.frontend.pitch import RATE, mean_pitch
from smallvoice.workflow.step import DATA, guard, read_set, run_step, step_parser


def main() -> None:
    args = step_parser(__doc__, data=DATA, out="the table to write").parse_args()
    guard(args, out="text")
    utterances = read_set(args).utterances
    pitches = parallel_map(
        lambda u: (u.id, mean_pitch(u.samples(RATE), RATE)), utterances, args.workers, unit="utterances"
    )
    write_pitches(args.out, dict(pitches))


if __name__ == "__main__":
    run_step(main)
