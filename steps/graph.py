"""Compile the decoding graph of a model and a language model."""

import logging

from smallvoice.model.acoustic import load_model
from smallvoice.search.compile import compile_graph
from smallvoice.search.grammar import ngram_grammar
from smallvoice.search.graph import save_graph
from smallvoice.search.ngram import read_arpa
from smallvoice.workflow.step import run_step, step_parser


def main() -> None:
    args = step_parser(__doc__, model="a model file", lm="an ARPA file", graph="the file to write").parse_args()
    model = load_model(args.model)
    graph = compile_graph(ngram_grammar(read_arpa(args.lm)), model.lexicon, model.topology)
    logging.getLogger("smallvoice").info("%d nodes, %d arcs", len(graph.finals), len(graph.arcs))
    save_graph(args.graph, graph)


if __name__ == "__main__":
    run_step(main)
