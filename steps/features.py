"""Write a set's static features, before normalisation and deltas, to a Kaldi archive."""

import logging

import numpy as np

from smallvoice.base.errors import raise_problems
from smallvoice.base.parallel import parallel_map
from smallvoice.data.dataset import Utterance
from smallvoice.data.sources import sample_rates, warn_of_bandwidth
from smallvoice.frontend.cepstra import spectrogram, static_features
from smallvoice.frontend.settings import Adjustment, FrontEnd
from smallvoice.io.archive import write_archive
from smallvoice.io.tables import write_tsv
from smallvoice.workflow.step import DATA, guard, read_set, run_step, step_parser, step_settings


def main() -> None:
    args = step_parser(__doc__, data=DATA, ark="the archive to write").parse_args()
    guard(args, beside=[args.ark.with_suffix(".scp"), args.ark.with_name("skipped.tsv")], ark="archive")
    frontend = step_settings(FrontEnd, args.settings)

    utterances, skipped = read_set(args).utterances, {}

    warn_of_bandwidth(sample_rates(utterances), frontend.top_hz)

    def extract(utterance: Utterance) -> tuple[str, np.ndarray]:
        samples, problem = utterance.read(frontend.sample_rate)
        if problem:
            skipped[utterance.id] = problem
        return utterance.id, static_features(spectrogram(samples, frontend), frontend, Adjustment())

    write_archive(args.ark, parallel_map(extract, utterances, args.workers, unit="utterances"))
    write_tsv(args.ark.with_name("skipped.tsv"), ["utt", "reason"], sorted(skipped.items()))
    if len(skipped) == len(utterances):
        raise_problems(sorted(skipped.values()))
    for _, problem in sorted(skipped.items()):
        logging.getLogger("smallvoice").warning("skipped, as %s", problem)


if __name__ == "__main__":
    run_step(main)
