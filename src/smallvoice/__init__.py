"""Speech recognition for children's voices, with models trained on adults.

The names in `__all__` are the public API. They load on first use, so that the command line starts quickly.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from smallvoice.api import (
        Alignment,
        AssessedWord,
        Assessment,
        Cancelled,
        Diarization,
        InputError,
        Interval,
        Model,
        NBestEntry,
        Recording,
        Sound,
        Talk,
        Training,
        Transcript,
        Word,
        convert,
        features,
        load_model,
        measure_sound,
        modify,
        pitch,
        score,
        to_json,
        train_model,
    )

__all__ = [
    "Alignment",
    "AssessedWord",
    "Assessment",
    "Cancelled",
    "Diarization",
    "InputError",
    "Interval",
    "Model",
    "NBestEntry",
    "Recording",
    "Sound",
    "Talk",
    "Training",
    "Transcript",
    "Word",
    "convert",
    "features",
    "load_model",
    "measure_sound",
    "modify",
    "pitch",
    "score",
    "to_json",
    "train_model",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'smallvoice' has no attribute '{name}'")
    from smallvoice import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
