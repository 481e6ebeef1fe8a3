"""The public Python API. Import its names from `smallvoice`.

Samples are (frames,) or (frames, channels), as soundfile gives them: floats from -1 to 1, int16 or int32.
Of several channels, the loudest is used. Bad input raises `InputError`.
During a call BLAS has one thread, as it has in the commands, so that both give the same numbers.
"""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from smallvoice.audio.samples import FULL_SCALE, loudest_channel, resample
from smallvoice.base.errors import InputError
from smallvoice.base.parallel import one_blas_thread
from smallvoice.base.settings import parse_settings
from smallvoice.base.shipped import find_model
from smallvoice.data.sources import warn_of_bandwidth
from smallvoice.data.transcripts.typed import spoken_text
from smallvoice.frontend import psts
from smallvoice.frontend.cycles import LOWEST_RATE, find_cycles
from smallvoice.frontend.dynamics import add_deltas, normalise
from smallvoice.frontend.joining import whole_statics
from smallvoice.frontend.pitch import track_pitch
from smallvoice.frontend.settings import Adjustment, FrontEnd, Warp
from smallvoice.graphs.language import one_language
from smallvoice.io.textgrid import Interval
from smallvoice.reading.align import align_speaker
from smallvoice.reading.assess import assess_speaker, read_texts
from smallvoice.reading.prompts import prompted_speaker, read_prompts
from smallvoice.reading.verdicts import AssessedWord, Assessment
from smallvoice.recognition.drafting import Drafting, drafting_for
from smallvoice.recognition.model_file import ModelFile, load_model_file
from smallvoice.recognition.recognizer import Recognizer
from smallvoice.recognition.transcribe import POOR_FIT, Recognition, recognizer_for, transcribe_speaker, unsupervised
from smallvoice.recognition.vocabulary import read_transcripts

__all__ = [
    "Alignment",
    "AssessedWord",
    "Assessment",
    "InputError",
    "Interval",
    "Model",
    "Transcript",
    "Word",
    "features",
    "load_model",
    "modify",
    "pitch",
]
File = str | PathLike[str]
_UTTERANCE = "utterance"  # the id that a call gives its samples


@dataclass(frozen=True)
class Word:
    word: str
    start: float  # seconds
    end: float
    confidence: float


@dataclass(frozen=True)
class Transcript:
    text: str
    words: tuple[Word, ...]
    warp: float


@dataclass(frozen=True)
class Alignment:
    words: tuple[Interval, ...]
    phones: tuple[Interval, ...]
    doubts: tuple[str, ...]  # empty where the speech fits the text
    guessed: tuple[str, ...] = ()  # the words whose phones are a guess, in upper case
    unspoken: tuple[str, ...] = ()  # the stretches of the text that were not heard, and so have no times


class Model:
    """A model file, as `load_model` gives it. The options are those of the commands of the same names."""

    def __init__(self, model_file: ModelFile) -> None:
        self._file, self._draftings = model_file, dict[str | None, Drafting | None]()

    @cached_property
    def _own_recognizer(self) -> Recognizer:
        """A large language model's graph takes seconds to build."""
        return recognizer_for(self._file, None, None)[1]

    @one_blas_thread()
    def transcribe(
        self,
        samples: ArrayLike,
        sample_rate: int,
        *,
        method: str | None = None,
        lm: File | None = None,
        grammar: File | None = None,
        prompts: File | None = None,
        lexicon: File | None = None,
        beam: float | None = None,
        draft: File | None = None,
    ) -> Transcript:
        stages, waveforms = unsupervised(self._file.stages(method)), {_UTTERANCE: self._resampled(samples, sample_rate)}
        language = one_language(_path(lm), _path(grammar), _path(prompts))
        chain, whisper = self._file.chain(stages, lambda: [waveforms]), _name(draft)
        if language or whisper not in self._draftings:  # only the latest is kept, as each holds a large model
            self._draftings = {whisper: drafting_for(whisper, self._file, language)}
        if prompts is not None:
            read = read_prompts(self._file, Path(prompts), _path(lexicon), beam)
            found = prompted_speaker(*read, chain, waveforms)[_UTTERANCE]
        else:
            if language is None and lexicon is None and beam is None:
                model_file, recognizer = self._file, self._own_recognizer
            else:
                model_file, recognizer = recognizer_for(self._file, language, _path(lexicon), beam)
            heard = transcribe_speaker(model_file, recognizer, chain, waveforms.items(), self._draftings[whisper])
            found = heard.get(_UTTERANCE, Recognition())
        if POOR_FIT in found.notes:
            logging.getLogger(__name__).warning("%s; do not trust the words", POOR_FIT)
        words = tuple(
            Word(w.word, round(w.start, 2), round(w.start + w.duration, 2), w.confidence) for w in found.words
        )
        return Transcript(" ".join(word.word for word in words), words, found.warp)

    @one_blas_thread()
    def align(
        self, samples: ArrayLike, sample_rate: int, text: str, *, method: str | None = None, lexicon: File | None = None
    ) -> Alignment:
        waveforms = {_UTTERANCE: self._resampled(samples, sample_rate)}
        transcripts = read_transcripts(self._file.acoustic, {_UTTERANCE: spoken_text(text)}, _path(lexicon))
        model_file = self._file.with_words(transcripts.words)
        chain = model_file.chain(model_file.stages(method), lambda: [waveforms])
        aligned = align_speaker(model_file, chain, waveforms, transcripts)[_UTTERANCE]
        if aligned.failure:
            raise InputError(f"the samples cannot be aligned: {aligned.failure}")
        parts = (tuple(aligned.doubts), tuple(aligned.guessed), tuple(aligned.unspoken))
        return Alignment(tuple(aligned.words), tuple(aligned.phones), *parts)

    @one_blas_thread()
    def assess(
        self,
        samples: ArrayLike,
        sample_rate: int,
        text: str,
        *,
        method: str | None = None,
        lexicon: File | None = None,
        first_minute: bool = False,
    ) -> Assessment:
        if not any(map(str.isalnum, text)):
            raise InputError("the text has no words; give the text that was to be read")
        waveforms = {_UTTERANCE: self._resampled(samples, sample_rate)}
        texts = read_texts(self._file.acoustic, {_UTTERANCE: text}, _path(lexicon))
        model_file, recognizer = self._file.with_words(texts.words), lambda: self._own_recognizer
        chain = model_file.chain(model_file.stages(method), lambda: [waveforms])
        return assess_speaker(model_file, recognizer, chain, waveforms, texts, first_minute=first_minute)[_UTTERANCE]

    def _resampled(self, samples: ArrayLike, sample_rate: int) -> np.ndarray:
        frontend, mono = self._file.acoustic.frontend, _mono(samples, sample_rate)
        warn_of_bandwidth({Path("the samples"): sample_rate}, frontend.top_hz)
        return resample(mono, sample_rate, frontend.sample_rate)


@one_blas_thread()
def load_model(path: File, *, encoder: File | None = None) -> Model:
    """A shipped model by its name, `english` or `english-encoder`, or a `model.npz` of a recipe or of `adapt`.

    `encoder` is a folder with the weights of the model's encoder, which otherwise come from the hub.
    """
    return Model(load_model_file(find_model(Path(path))).with_encoder(_name(encoder)))


@one_blas_thread()
def features(
    samples: ArrayLike, sample_rate: int, *, warp: float = 1.0, settings: Mapping[str, Any] | None = None
) -> NDArray[np.float32]:
    """(frames, dimensions): by default 39 MFCCs every 10 ms, less their mean. `settings` has the front end's keys."""
    given = {"sample_rate": 16000 if sample_rate >= 16000 else 8000, **(settings or {})}
    frontend, adjustment = parse_settings(FrontEnd, given, "settings"), Adjustment(parse_settings(Warp, warp, "warp"))
    resampled = resample(_mono(samples, sample_rate), sample_rate, frontend.sample_rate)
    return add_deltas(normalise([whole_statics(resampled, frontend, adjustment)], frontend)[0], frontend)


@one_blas_thread()
def pitch(samples: ArrayLike, sample_rate: int) -> NDArray[np.float64]:
    """F0 in Hz at 0, 10, 20... ms, and 0 where the sound is unvoiced."""
    return track_pitch(_mono(samples, sample_rate), sample_rate)


@one_blas_thread()
def modify(
    samples: ArrayLike,
    sample_rate: int,
    *,
    pitch: float | None = None,
    duration: float = 1.0,
    oq: float = 1.0,
    rq: float = 1.0,
    sq: float = 1.0,
) -> NDArray[np.float32]:
    """Mono floats with a new mean pitch in Hz, and factors on the rest. Unvoiced sound comes back unchanged."""
    change, mono = psts.Change(pitch, duration, oq, rq, sq), _mono(samples, sample_rate)
    cycles = find_cycles(mono, sample_rate)
    return (psts.modify(cycles, change) if cycles else mono) / np.float32(FULL_SCALE)


def _path(file: File | None) -> Path | None:
    return None if file is None else Path(file)


def _name(weights: File | None) -> str | None:
    return None if weights is None else fspath(weights)


def _mono(samples: ArrayLike, sample_rate: int) -> np.ndarray:
    """On the scale of 16-bit integers."""
    array = np.asarray(samples)
    if not sample_rate >= LOWEST_RATE:
        raise InputError(f"a sample rate of {sample_rate} Hz is too low; give {LOWEST_RATE} or more")
    if array.dtype.kind not in "fi" or array.ndim not in (1, 2) or (array.ndim == 2 and not 1 <= array.shape[1] <= 32):
        raise InputError(f"the samples are {array.dtype} of shape {array.shape}; give (frames,) or (frames, channels)")
    if array.dtype == np.int64:
        raise InputError("the samples are int64, which tells no full scale; give floats from -1 to 1, int16 or int32")
    if not np.isfinite(array).all():
        raise InputError("some samples are NaN or infinite; replace them")
    scale = FULL_SCALE / (np.iinfo(array.dtype).max + 1) if array.dtype.kind == "i" else FULL_SCALE
    array = (array.astype(np.float32) * np.float32(scale))[:, None] if array.ndim == 1 else array * np.float32(scale)
    return np.ascontiguousarray(array[:, loudest_channel([array])], np.float32)
