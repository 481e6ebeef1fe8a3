"""Pronunciation lexicons, and the ways in which they spell phones."""
