"""Recordings as samples: their decoders, their channels and their pauses."""
