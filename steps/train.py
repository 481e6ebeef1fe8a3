"""Train an acoustic model."""

import logging

from smallvoice.frontend.dynamics import normalise
from smallvoice.frontend.settings import FrontEnd
from smallvoice.io.archive import Archive
from smallvoice.io.datadir import read_data_dir
from smallvoice.io.lexicon import describe_counts, missing_words, read_lexicon
from smallvoice.io.text import normalise_words
from smallvoice.model.acoustic import save_model
from smallvoice.train.examples import Example, TrainingSet
from smallvoice.train.registry import make_trainer
from smallvoice.workflow.step import from_json, run_step, step_parser, step_settings


def main() -> None:
    parser = step_parser(
        __doc__, data="a data directory", ark="its features", lexicon="the lexicon", model="the file to write"
    )
    parser.add_argument("--frontend", default="{}", metavar="JSON", help="how the features were made")
    args = parser.parse_args()
    trainer, frontend = (
        make_trainer(from_json(args.settings), "--settings"),
        step_settings(FrontEnd, args.frontend),
    )
    archive, lexicon = Archive(args.ark), read_lexicon(args.lexicon)

    speakers = []
    for utterances in read_data_dir(args.data).by_speaker().values():
        statics = normalise([archive[u.id] for u in utterances], frontend)
        speakers.append(
            [Example(u.id, normalise_words(u.text or ""), x) for u, x in zip(utterances, statics, strict=True)]
        )
    data = TrainingSet(speakers, args.workers)
    if missing := missing_words((example.words for example in data.examples), lexicon):
        logging.getLogger("smallvoice").warning(
            "%s lacks %d words, which train as garbage: %s",
            args.lexicon,
            len(missing),
            describe_counts(missing),
        )
    save_model(args.model, trainer.train(frontend, lexicon, data))


if __name__ == "__main__":
    run_step(main)
