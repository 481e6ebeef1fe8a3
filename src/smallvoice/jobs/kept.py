"""What a model does once, on first use: it loads its slow parts, and says where its calibrations come from."""

import logging
import threading
from collections.abc import Callable
from typing import Generic, TypeVar
from weakref import WeakKeyDictionary

from smallvoice.recognition.calibration import Purpose
from smallvoice.recognition.drafting import Drafting
from smallvoice.recognition.model_file import ModelFile
from smallvoice.recognition.recognizer import Recognizer
from smallvoice.recognition.transcribe import recognizer_for

log = logging.getLogger(__name__)
T = TypeVar("T")


class _Kept(Generic[T]):
    """This holds one value for each model. Threads that ask for it together wait for the one that loads it."""

    def __init__(self) -> None:
        self._locks = WeakKeyDictionary[ModelFile, threading.Lock]()
        self._values = WeakKeyDictionary[ModelFile, tuple[str, T]]()

    def get(self, model_file: ModelFile, load: Callable[[], T], name: str = "") -> T:
        """Return the model's value. It is loaded anew if the one that is held has another name."""
        with self._locks.setdefault(model_file, threading.Lock()):
            if model_file not in self._values or self._values[model_file][0] != name:
                self._values[model_file] = name, load()
            return self._values[model_file][1]


_recognizers, _draftings, _warned = _Kept[Recognizer](), _Kept[Drafting](), _Kept[set[str]]()


def own_recognizer(model_file: ModelFile) -> Recognizer:
    """Return the recogniser of the model's own language model and settings."""
    return _recognizers.get(model_file, lambda: recognizer_for(model_file, None, None)[1])


def drafting_with(whisper: str, model_file: ModelFile) -> Drafting:
    """Return the drafting of this Whisper model. Only the latest is kept, as each takes much memory."""
    return _draftings.get(model_file, lambda: Drafting(whisper, model_file), whisper)


def warn_of_calibration(model_file: ModelFile, purpose: Purpose) -> None:
    """Log a warning, once for each model, if its probabilities come from a calibration that was not fitted to it."""
    warned = _warned.get(model_file, set)
    if (sentence := model_file.borrowed_calibration(purpose)) and sentence not in warned:
        warned.add(sentence)
        log.warning("%s", sentence)
