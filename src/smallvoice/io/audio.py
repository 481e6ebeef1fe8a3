"""Recordings as mono samples on the scale of 16-bit integers, which is the scale that HTK assumes."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
import soxr

from smallvoice.errors import InputError
from smallvoice.io.atomic import atomic_path

FULL_SCALE = 32768.0
SUFFIXES = frozenset({".wav", ".flac", ".sph", ".wv1", ".ogg", ".mp3"})


class AudioInfo(NamedTuple):
    sample_rate: int
    seconds: float


def _open(path: Path) -> soundfile.SoundFile:
    if not path.is_file():
        raise InputError(f"{path}: no such audio file; check the path")
    try:
        return soundfile.SoundFile(path)
    except soundfile.LibsndfileError as error:
        raise _unreadable(path, error.error_string) from None
    except TypeError:  # soundfile's answer to a .raw file
        raise _unreadable(path, "it has no header") from None


def _unreadable(path: Path, cause: str) -> InputError:
    return InputError(f"{path}: unreadable audio ({cause.rstrip('.')}); save it again as WAV or FLAC")


def audio_info(path: Path) -> AudioInfo:
    with _open(path) as file:
        return AudioInfo(file.samplerate, file.frames / file.samplerate)


def read_audio(path: Path, sample_rate: int, *, start: float = 0.0, end: float | None = None) -> np.ndarray:
    """Float32 samples at `sample_rate`, from `start` to `end` in seconds.

    Of several channels the loudest is taken: their mean would cancel when one is inverted.
    """
    with _open(path) as file:
        native_rate = file.samplerate
        first = min(round(start * native_rate), file.frames)
        count = -1 if end is None else round(end * native_rate) - first
        try:
            if first:
                file.seek(first)
            channels = file.read(count, dtype="float32", always_2d=True)
        except soundfile.LibsndfileError as error:
            raise _unreadable(path, error.error_string) from None
        except (ValueError, MemoryError):
            raise _unreadable(path, "its header gives an impossible length") from None
    if not np.isfinite(channels).all():
        raise _unreadable(path, "some samples are NaN or infinite")
    loudest = np.square(channels).sum(axis=0).argmax() if channels.shape[1] > 1 else 0
    return resample(channels[:, loudest] * np.float32(FULL_SCALE), native_rate, sample_rate)


def resample(samples: np.ndarray, rate: int, new_rate: int) -> np.ndarray:
    return samples if rate == new_rate else soxr.resample(samples, rate, new_rate)


def write_audio(path: Path, samples: np.ndarray, sample_rate: int) -> None:
    """Write 16-bit WAV. Samples beyond full scale are clipped, so that they never wrap."""
    whole = np.clip(np.rint(samples), -FULL_SCALE, FULL_SCALE - 1).astype(np.int16)
    with atomic_path(path) as partial:
        soundfile.write(partial, whole, sample_rate, format="WAV")
