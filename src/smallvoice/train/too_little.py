"""A type of model needs a certain amount of speech, and a training that has less is refused."""

from smallvoice.base.errors import InputError


class TooLittleSpeech(InputError):
    """The training set is too small for this type of model. Simpler types may still be trained on it."""
