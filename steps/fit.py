"""Write how well each utterance of a training set fits its transcript, and warn of those that seem wrong."""

import logging
from pathlib import Path

from smallvoice.adapt.cached import CachedFeatures
from smallvoice.building.belonging import check_features
from smallvoice.building.examples import TrainingSpeech
from smallvoice.building.fit import measure_fits
from smallvoice.corpora.checks.findings import WARNING
from smallvoice.corpora.checks.fit_table import fit_findings, write_fits
from smallvoice.data.dataset import check_utterances
from smallvoice.io.archive import Archive
from smallvoice.model.acoustic import load_model, with_corpus_words
from smallvoice.workflow.encoders import with_recorded_weights
from smallvoice.workflow.step import DATA, folder_of, guard, read_set, run_step, step_parser


def main() -> None:
    parser = step_parser(__doc__, model="it aligns the set", data=DATA, ark="its features", table="the TSV to write")
    parser.add_argument("--lexicon", type=Path, help="for the words that the model lacks")
    parser.add_argument("--encoded", type=Path, nargs="*", default=[], metavar="ARK", help="an encoder's output")
    guard(args := parser.parse_args(), table="text")
    model = with_corpus_words(load_model(args.model), args.lexicon)
    data = read_set(args).in_language(model.language)
    frontend = model.frontend.without_encoder if model.frontend.scores_encoder else model.frontend
    check_features(args.ark, args.data, data, args.model, with_recorded_weights(frontend, args.encoded))
    cached = CachedFeatures(Archive(args.ark), Archive(*args.encoded))
    if frontend.joins_encoder:
        check_utterances(Path("--encoded"), cached.encoded.keys(), args.data, [u.id for u in data.utterances])
    speech = TrainingSpeech(data, frontend, cached, reduction=model.reduction)
    write_fits(args.table, measure_fits(model, speech, args.workers))
    for finding in fit_findings(args.table, folder_of(args.data).name):
        if finding.level == WARNING:
            logging.getLogger("smallvoice").warning("%s", finding.message)


if __name__ == "__main__":
    run_step(main)
