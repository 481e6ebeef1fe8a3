"""Gaussian mixtures, HMM topology, transforms and the model file."""
