"""Written English into spoken words, and words into phones."""
