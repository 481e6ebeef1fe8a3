"""Write a hidden layer of a speech encoder, for each utterance of a set, to a Kaldi archive."""

from collections.abc import Iterable
from itertools import chain

import numpy as np

from smallvoice.base.parallel import parallel_map
from smallvoice.base.settings import parse_settings
from smallvoice.data.dataset import Utterance
from smallvoice.frontend.encoder import encode, encode_together
from smallvoice.frontend.settings import FrontEnd
from smallvoice.io.archive import write_archive
from smallvoice.workflow.encoders import record_weights
from smallvoice.workflow.step import DATA, from_json, guard, read_set, run_step, step_parser


def main() -> None:
    args = step_parser(__doc__, data=DATA, ark="the archive to write").parse_args()
    guard(args, beside=[args.ark.with_suffix(".scp")], ark="archive")
    settings = from_json(args.settings)
    together, frontend = settings.pop("together", False), parse_settings(FrontEnd, settings, "--settings")
    data = read_set(args)
    groups = data.heard_together() if together else [[u] for u in data.utterances]

    def extract(group: list[Utterance]) -> Iterable[tuple[str, np.ndarray]]:
        clips = [u.samples(frontend.sample_rate) for u in group]
        encoded = encode_together(clips, frontend) if together else [encode(clips[0], frontend)]
        return zip((u.id for u in group), encoded, strict=True)

    record_weights(args.ark, frontend)
    found = parallel_map(extract, groups, args.workers, unit="groups" if together else "utterances")
    write_archive(args.ark, chain.from_iterable(found))


if __name__ == "__main__":
    run_step(main)
