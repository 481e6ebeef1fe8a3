"""From a transcribed corpus to a model file: the whole training procedure."""
