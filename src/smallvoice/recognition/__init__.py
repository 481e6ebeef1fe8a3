"""A model file applied to speech: the chain of stages, decoding, confidence and adaptation."""
