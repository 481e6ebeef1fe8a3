"""Language models, graphs, forced alignment and beam search."""
