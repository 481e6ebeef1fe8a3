"""Write Whisper's hypotheses for each utterance of a set."""

from smallvoice.base.parallel import parallel_map
from smallvoice.data.dataset import Utterance
from smallvoice.io.drafts import Draft, write_drafts
from smallvoice.lexicon.language import parse_language
from smallvoice.pretrained.drafter import Drafter
from smallvoice.pretrained.whisper import RATE
from smallvoice.workflow.step import DATA, guard, read_set, run_step, step_parser


def main() -> None:
    parser = step_parser(__doc__, data=DATA, drafts="the file to write")
    parser.add_argument("--whisper", required=True, metavar="NAME|DIR", help="a model on the hub, or its folder")
    parser.add_argument("--language", metavar="CODE", help="by default that of the data directory")
    guard(args := parser.parse_args(), drafts="text")
    data = read_set(args)
    drafter = Drafter(args.whisper, parse_language(args.language) if args.language else data.language)
    groups = data.heard_together()

    def draft(utterances: list[Utterance]) -> dict[str, Draft]:
        return drafter.drafts({u.id: u.samples(RATE) for u in utterances})

    parts = parallel_map(draft, groups, args.workers, unit="groups of utterances")
    weights = drafter.weights
    source = {"whisper": weights.name, "revision": weights.revision, "sha256": weights.fingerprint}
    write_drafts(args.drafts, {key: each for part in parts for key, each in part.items()}, source)


if __name__ == "__main__":
    run_step(main)
