"""Write an ARPA file: the given words, alone or in a loop, or a Kneser-Ney model over the whole lexicon."""

import logging
from pathlib import Path

from smallvoice.io.text import normalise_words, read_values
from smallvoice.lexicon.lexicon import read_sayable
from smallvoice.lm.kneser_ney import isolated_words, kneser_ney, word_loop
from smallvoice.lm.ngram import write_arpa
from smallvoice.workflow.recipe import LmEntry
from smallvoice.workflow.step import guard, run_step, step_parser, step_settings


def main() -> None:
    parser = step_parser(__doc__, lexicon="the lexicon", arpa="the file to write")
    parser.add_argument("--texts", type=Path, nargs="*", default=[], help="Kaldi text files to learn from")
    parser.add_argument("--phones", type=Path, metavar="LEXICON", help="leave out words that need other phones")
    guard(args := parser.parse_args(), arpa="text")
    settings = step_settings(LmEntry, args.settings)
    if settings.words:
        words = normalise_words(" ".join(settings.words))
        model = isolated_words(words) if settings.isolated else word_loop(words)
    else:
        texts = {key: text for path in args.texts for key, text in read_values(path).items()}
        sentences = list(map(normalise_words, texts.values()))
        model = kneser_ney(sentences, read_sayable(args.lexicon, args.phones), settings.order)
        logging.getLogger("smallvoice").info("perplexity on its own text: %.1f", model.perplexity(sentences))
    write_arpa(args.arpa, model)


if __name__ == "__main__":
    run_step(main)
