"""Prepare training speech as a trainer takes it: in chunks, augmented, aligned and projected."""
