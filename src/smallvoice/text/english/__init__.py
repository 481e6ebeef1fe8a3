"""These numerals, abbreviations, spellings and pronunciations hold for English alone."""
