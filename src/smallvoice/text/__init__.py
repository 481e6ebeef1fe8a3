"""Turn written English into spoken words, and words into phones."""
