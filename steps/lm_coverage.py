"""Count the words of a test set that a search cannot give, and its sentences that the LM has learnt."""

import argparse
import logging
from pathlib import Path
from typing import Any

from smallvoice.data.datadir import read_language
from smallvoice.graphs.graph import load_graph, searched_words
from smallvoice.io.text import read_values
from smallvoice.lexicon.language import Language
from smallvoice.results.coverage import measure_coverage, read_coverage, summed_coverage, write_coverage
from smallvoice.scoring.counting import without_notes
from smallvoice.text.spoken_forms import is_tag
from smallvoice.workflow.step import guard, run_step, step_parser, step_settings


def words_of(args: argparse.Namespace, language: Language) -> tuple[set[str], set[str]]:
    """Return the words of the LM, and those of them that the search can give."""
    if args.graph:
        graph = load_graph(args.graph)
        return set(map(language.key, graph.words)), set(map(language.key, searched_words(graph)))
    # These import the whole engine.
    from smallvoice.evaluation.options import Options
    from smallvoice.evaluation.vocabulary import command_words

    logging.getLogger("smallvoice").setLevel(logging.ERROR)  # the decode has named the words that are guessed
    return command_words(args.model, step_settings(Options, args.language_files))


def main() -> None:
    parser = step_parser(__doc__, references="the set's Kaldi text", out="the table to write")
    files: dict[str, Any] = {"type": Path, "nargs": "*", "default": [], "metavar": "FILE"}
    parser.add_argument("--texts", **files, help="the Kaldi text that the LM has learnt from")
    parser.add_argument("--graph", type=Path, nargs="?", help="that was searched")
    parser.add_argument("--model", type=Path, nargs="?", help="or the model that a command's job ran")
    parser.add_argument("--language-files", default="{}", metavar="JSON", help="its lm, grammar, prompts and lexicon")
    parser.add_argument("--files", **files, help="those that they name")
    parser.add_argument("--drafted", action="store_true", help="a draft may bring any word")
    parser.add_argument("--parts", **files, help="only add up these tables")
    guard(args := parser.parse_args(), out="text")
    if args.parts:
        write_coverage(args.out, summed_coverage(list(map(read_coverage, args.parts))))
        return
    if not (args.graph or args.model):
        parser.error("give --graph, --model or --parts")
    listed, searched = words_of(args, language := read_language(args.references.parent))

    def sentences(path: Path) -> list[tuple[str, ...]]:
        return [language.keys(without_notes(line, language)) for line in read_values(path).values()]

    references, text = sentences(args.references), {each for path in args.texts for each in sentences(path)}
    lost = (word for word in listed - searched if not is_tag(word))
    write_coverage(args.out, measure_coverage(references, None if args.drafted else searched, text, lost))


if __name__ == "__main__":
    run_step(main)
