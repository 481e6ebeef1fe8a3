"""Train acoustic models."""
