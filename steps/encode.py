"""Write a hidden layer of a speech encoder, for each utterance of a set, to a Kaldi archive."""

import numpy as np

from smallvoice.frontend.encoder import encode
from smallvoice.frontend.settings import FrontEnd
from smallvoice.io.archive import write_archive
from smallvoice.io.datadir import read_data_dir
from smallvoice.io.dataset import Utterance
from smallvoice.parallel import parallel_map
from smallvoice.workflow.step import run_step, step_parser, step_settings


def main() -> None:
    args = step_parser(__doc__, data="a data directory", ark="the archive to write").parse_args()
    frontend = step_settings(FrontEnd, args.settings)

    def extract(utterance: Utterance) -> tuple[str, np.ndarray]:
        return utterance.id, encode(utterance.samples(frontend.sample_rate), frontend)

    utterances = read_data_dir(args.data).utterances
    write_archive(args.ark, parallel_map(extract, utterances, args.workers, unit="utterances"))


if __name__ == "__main__":
    run_step(main)
