"""Write an ARPA file: the given words, alone or in a loop, or a Kneser-Ney model of transcripts."""

import logging
from itertools import chain
from pathlib import Path

from smallvoice.io.text import read_values
from smallvoice.lexicon.language import parse_language
from smallvoice.lexicon.lexicon import read_sayable
from smallvoice.lm.kneser_ney import isolated_words, kneser_ney, word_loop
from smallvoice.lm.ngram import write_arpa
from smallvoice.workflow.recipe import LmEntry
from smallvoice.workflow.step import guard, run_step, step_parser, step_settings


def main() -> None:
    parser = step_parser(__doc__, lexicon="the lexicon", arpa="the file to write")
    parser.add_argument("--texts", type=Path, nargs="*", default=[], help="Kaldi text files to learn from")
    parser.add_argument("--phones", type=Path, metavar="LEXICON", help="leave out words that need other phones")
    parser.add_argument(
        "--words", type=Path, nargs="*", metavar="LEXICON", help="the vocabulary; default: the lexicon's"
    )
    parser.add_argument("--language", default="en", metavar="CODE", help="of the texts and the lexicon")
    guard(args := parser.parse_args(), arpa="text")
    settings, language = step_settings(LmEntry, args.settings), parse_language(args.language)
    if settings.words:
        listed = language.keys(" ".join(settings.words))
        model = isolated_words(listed) if settings.isolated else word_loop(listed)
    else:
        texts = {key: text for path in args.texts for key, text in read_values(path).items()}
        sentences = list(map(language.keys, texts.values()))
        lexicons = (read_sayable(path, args.phones or args.lexicon, language) for path in args.words or [args.lexicon])
        model = kneser_ney(sentences, chain.from_iterable(lexicons), settings.order)
        logging.getLogger("smallvoice").info("perplexity on its own text: %.1f", model.perplexity(sentences))
    write_arpa(args.arpa, model)


if __name__ == "__main__":
    run_step(main)
