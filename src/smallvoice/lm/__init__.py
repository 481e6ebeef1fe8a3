"""Read and write language models and grammars, and estimate the former from text."""
