"""Turn written text into spoken words, and words into phones."""
