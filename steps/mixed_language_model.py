"""Write an ARPA file that is mixed from several texts, and a lexicon of its words."""

from pathlib import Path

from smallvoice.io.lexicon import read_lexicon, write_lexicon
from smallvoice.lm.build import build_language_model
from smallvoice.lm.settings import Mixture
from smallvoice.lm.sources import TextStore
from smallvoice.search.ngram import write_arpa
from smallvoice.workflow.step import run_step, step_parser, step_settings


def main() -> None:
    parser = step_parser(
        __doc__,
        data="the folder of the data directories and the corpus's lexicon.txt",
        arpa="the ARPA file to write",
        lexicon="the lexicon to write",
    )
    parser.add_argument("--corpus", type=Path, help="a folder whose texts/NAME.tar.xz are read in place of downloads")
    args = parser.parse_args()
    settings, store = step_settings(Mixture, args.settings), TextStore(args.data, args.corpus)
    model, lexicon = build_language_model(settings, store, read_lexicon(args.data / "lexicon.txt"))
    write_arpa(args.arpa, model)
    write_lexicon(args.lexicon, lexicon)


if __name__ == "__main__":
    run_step(main)
