"""Alignments, written in the formats of other tools."""
