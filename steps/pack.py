"""Put a model and an n-gram language model into one small file, as the shipped models are."""

from dataclasses import replace
from pathlib import Path

from smallvoice.building.packing import packed
from smallvoice.model.acoustic import with_corpus_words
from smallvoice.recognition.model_file import load_model_file, save_model_file
from smallvoice.workflow.step import guard, run_step, step_parser


def main() -> None:
    parser = step_parser(__doc__, model="a model file", lm="an ARPA file", out="the file to write")
    parser.add_argument("--words", type=Path, metavar="LEXICON", help="the corpus's, for words that the model lacks")
    parser.add_argument("--lexicon", type=Path, nargs="?", help="pronunciations for the language model's words")
    guard(args := parser.parse_args(), out="model")
    model_file = load_model_file(args.model)
    model_file = replace(model_file, acoustic=with_corpus_words(model_file.acoustic, args.words))
    save_model_file(args.out, packed(model_file, args.lm, args.lexicon), compact=True)


if __name__ == "__main__":
    run_step(main)
