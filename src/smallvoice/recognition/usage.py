"""The settings that a model file carries for `transcribe`, `align`, `assess` and `adapt`."""

from typing import Any

from pydantic import Field

from smallvoice.base.settings import Settings
from smallvoice.search.align import BEAM
from smallvoice.search.decoder import Decoding


class Timing(Settings):
    """The settings by which words are timed and their fit is measured."""

    align_beam: float = Field(BEAM, gt=0)  # in log likelihoods
    retry_beam: float = Field(5000.0, gt=0)  # for a second try at a doubtful alignment
    # Above 0, boundaries are posterior means at this acoustic scale, and so finer than the frames.
    boundary_scale: float = Field(0.0, ge=0, le=1)
    # The factor on log likelihoods in the reading search and in a word's measures. None keeps the model's own.
    acoustic_scale: float | None = Field(None, gt=0, le=1)


class Usage(Timing, Decoding):
    """A model's defaults."""

    method: str = "vtln+cmllr"
    stages: dict[str, dict[str, Any]] = Field(default_factory=dict)  # variants, as in a recipe
    methods: dict[str, str] = Field(default_factory=dict)  # chains by name, likewise
    penalty: float = Field(0.5, ge=-20, le=50)
    beam: float = Field(12.0, gt=0)
    # In a grammar or a small graph a wide beam costs little, and it keeps whole phrases from being lost.
    grammar_beam: float = Field(60.0, gt=0)
    hole_floor: float = Field(0.25, ge=0, le=1)  # as the front end's key; users' recordings are often MP3

    def decoding(self, *, grammar: bool) -> dict[str, Any]:
        """Return the keys of `Decoding`, for a grammar or a small graph, or else for a large n-gram model."""
        beam = max(self.beam, self.grammar_beam) if grammar else self.beam
        return self.model_dump(include=set(Decoding.model_fields)) | {"beam": beam}
