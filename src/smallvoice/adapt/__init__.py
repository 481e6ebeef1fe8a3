"""Normalise a speaker's speech and adapt the model to it, in stages."""
