"""What holds for English alone: numerals, abbreviations, spelling and pronunciations."""
