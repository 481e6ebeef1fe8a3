"""Compile the decoding graph of a model and a language model."""

import logging
from pathlib import Path

from smallvoice.building.belonging import states_digest
from smallvoice.graphs.graph import save_graph
from smallvoice.graphs.language import KINDS, decoding_graph, read_grammar
from smallvoice.model.acoustic import load_model, with_corpus_words, with_lexicon
from smallvoice.workflow.step import guard, run_step, step_parser


def main() -> None:
    parser = step_parser(__doc__, model="a model file", lm="the language model's file", graph="the file to write")
    parser.add_argument(
        "--kind", choices=KINDS, default="arpa", help="an ARPA file, a JSGF grammar or a list of phrases"
    )
    parser.add_argument("--words", type=Path, metavar="LEXICON", help="the corpus's, for words that the model lacks")
    parser.add_argument("--lexicon", type=Path, nargs="?", help="pronunciations to add to the model's")
    guard(args := parser.parse_args(), graph="graph")
    model = with_lexicon(with_corpus_words(load_model(args.model), args.words), args.lexicon)
    grammar = read_grammar(args.kind, args.lm, model.lexicon, model.language)
    graph = decoding_graph(grammar, model.lexicon, model.topology, model.language)
    logging.getLogger("smallvoice").info("%d nodes, %d arcs", len(graph.finals), len(graph.arcs))
    save_graph(args.graph, graph, states_digest(model))


if __name__ == "__main__":
    run_step(main)
