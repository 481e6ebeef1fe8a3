"""What it costs a reader to leave the text. A model stores these costs, for each kind of text."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

TextKind = Literal["transcript", "passage", "prompts"]  # of `align`, of `assess`, and of `transcribe --prompts`


class Costs(NamedTuple):
    """The costs of leaving the text, in log likelihoods times the model's acoustic scale.

    Speech beyond the text scores as the free loop of phones, less a cost for each frame.
    """

    skip: float  # the first word of a skip
    repeat: float  # the first word that a reader goes back over
    stop: float  # at most, for ending before the text does
    insertion: float  # a word or two
    insertion_frame: float
    aside: float  # longer speech, with its pauses
    aside_frame: float


NEW_MODELS_COSTS: Mapping[TextKind, Costs] = {
    # A transcript is expected to be right, however badly its words are pronounced.
    "transcript": Costs(skip=9, repeat=10, stop=24, insertion=5, insertion_frame=0.45, aside=12, aside_frame=0.35),
    # The reader of a passage is expected to make mistakes, and to stop before the end.
    "passage": Costs(skip=2.5, repeat=4, stop=3, insertion=2.5, insertion_frame=0.33, aside=7, aside_frame=0.25),
    "prompts": Costs(skip=5, repeat=7, stop=14, insertion=4, insertion_frame=0.45, aside=12, aside_frame=0.35),
}
