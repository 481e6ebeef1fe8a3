"""Write an ARPA file that is mixed from several texts, and a lexicon of its words."""

from pathlib import Path

from smallvoice.lexicon.language import parse_language
from smallvoice.lexicon.lexicon import read_sayable, write_lexicon
from smallvoice.lm.build import build_language_model
from smallvoice.lm.ngram import write_arpa
from smallvoice.lm.settings import Mixture
from smallvoice.lm.sources import TextStore
from smallvoice.workflow.step import guard, run_step, step_parser, step_settings


def main() -> None:
    parser = step_parser(
        __doc__,
        words="the corpus's lexicon. Downloads are kept beside its folder",
        arpa="the ARPA file to write",
        lexicon="the lexicon to write",
    )
    parser.add_argument("--texts", type=Path, nargs="*", default=[], help="the Kaldi text of each set that is named")
    parser.add_argument("--phones", type=Path, metavar="LEXICON", help="leave out words that need other phones")
    parser.add_argument("--corpus", type=Path, nargs="?", help="its texts/NAME.tar.xz are read in place of downloads")
    parser.add_argument("--language", default="en", metavar="CODE", help="of the texts and the lexicon")
    guard(args := parser.parse_args(), arpa="text", lexicon="text")
    settings, language = step_settings(Mixture, args.settings), parse_language(args.language)
    store = TextStore(args.words.parent, args.corpus, args.texts, language)
    model, lexicon = build_language_model(settings, store, read_sayable(args.words, args.phones, language))
    write_arpa(args.arpa, model)
    write_lexicon(args.lexicon, lexicon)


if __name__ == "__main__":
    run_step(main)
