"""Build the graphs that are searched: of a transcript, of a grammar, and of a large n-gram model."""
