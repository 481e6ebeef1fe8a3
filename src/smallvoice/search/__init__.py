"""Align speech to known words, and search for unknown ones."""
