"""Decode recordings into samples, and find their channels and their pauses."""
