"""Forced alignment and beam search."""
