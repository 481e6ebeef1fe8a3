"""Recordings as mono samples on the scale of 16-bit integers, which is the scale that HTK assumes."""

import io
import re
import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
import soxr

from smallvoice.errors import InputError
from smallvoice.io.atomic import atomic_path

FULL_SCALE = 32768.0
SUFFIXES = frozenset(
    {".wav", ".wave", ".w64", ".rf64", ".bwf", ".flac", ".sph", ".nist", ".wv1", ".wv2", ".aif", ".aiff", ".aifc"}
    | {".au", ".caf", ".ogg", ".oga", ".opus", ".spx", ".mp2", ".mp3", ".m4a", ".m4b", ".aac", ".ac3", ".wma", ".amr"}
    | {".awb", ".3ga", ".mka", ".weba", ".wv", ".dss", ".ds2"}
    | {".mp4", ".m4v", ".mov", ".mkv", ".webm", ".3gp", ".3g2", ".avi", ".wmv", ".asf", ".mpg", ".mpeg", ".mts"}
    | {".m2ts", ".ogv", ".flv"}
)
_SIGNATURE = re.compile(
    rb"(RIFF|RIFX|RF64|BW64)....(WAVE|AVI )|riff\x2e\x91|FORM....AIF[FC]|fLaC[\0\x80]|OggS\0|NIST_1A\n|caff\0|\.snd\0"
    rb"|ID3[\2-\4]\0|\xff[\xe2\xe3\xf0-\xf5\xf8-\xfd]"  # MP3 and AAC; \xff\xfe begins text in UTF-16
    rb"|\0...ftyp(?!hei|hev|mif1|msf1|avi[fs]|crx )"  # MP4 and its kin, but for photographs
    rb"|\x1a\x45\xdf\xa3|\x30\x26\xb2\x75|#!AMR|FLV\1|\0\0\1\xba",  # Matroska, Windows Media, AMR, Flash, MPEG
    re.DOTALL,
)
LOWEST_RATE = 1000  # Hz
LONGEST_HOURS = 3  # of what is read at once
_BLOCK = 1 << 20  # frames read at once
_SHORTEN_DECODERS = {"sph2pipe": ["-f", "wav", "{}"], "ffmpeg": ["-v", "error", "-i", "{}", "-f", "wav", "-"]}


class TooLong(InputError):
    """Unlike a damaged recording, this one holds speech, so it is never skipped."""

    def __init__(self, path: Path) -> None:
        super().__init__(f"{path}: longer than {LONGEST_HOURS} hours; cut it up, or divide it with a segments file")


class AudioInfo(NamedTuple):
    sample_rate: int
    seconds: float
    channels: int


def is_recording(path: Path) -> bool:
    """Whether a file is meant as audio or video, by its suffix or else by its first bytes."""
    if path.suffix.lower() in SUFFIXES:
        return True
    try:
        if not path.is_file():
            return False
        with path.open("rb", buffering=0) as file:
            return bool(_SIGNATURE.match(file.read(16)))
    except OSError:
        return False


def _open(path: Path) -> soundfile.SoundFile:
    if not path.is_file():
        raise InputError(f"{path}: no such audio file; check the path")
    try:
        file = soundfile.SoundFile(_unshortened(path) or path)
    except soundfile.LibsndfileError as error:
        raise _unreadable(path, error.error_string) from None
    except TypeError:  # soundfile's answer to a .raw file
        raise _unreadable(path, "it has no header") from None
    except UnicodeEncodeError:
        raise InputError(f"{str(path).encode(errors='replace').decode()}: its name is not UTF-8; rename it") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check its permissions") from None
    if file.samplerate < LOWEST_RATE:
        file.close()
        raise _unreadable(path, f"its header gives a rate of {file.samplerate} Hz")
    return file


def _unshortened(path: Path) -> io.BytesIO | None:
    """A shorten-coded SPHERE file as WAV. None for any other file."""
    with path.open("rb") as file:
        header = file.read(1024)
    if not (header.startswith(b"NIST_1A") and b"shorten" in header):
        return None
    if not (tool := next(filter(shutil.which, _SHORTEN_DECODERS), None)):
        raise InputError(f"{path}: SPHERE coded with shorten; put sph2pipe or ffmpeg on the PATH")
    arguments = [str(path.absolute()) if each == "{}" else each for each in _SHORTEN_DECODERS[tool]]
    done = subprocess.run([tool, *arguments], capture_output=True, stdin=subprocess.DEVNULL)
    if done.returncode:
        raise _unreadable(path, f"{tool}: {done.stderr.decode(errors='replace').strip()}")
    return io.BytesIO(done.stdout)


def _unreadable(path: Path, cause: str) -> InputError:
    return InputError(f"{path}: unreadable audio ({cause.rstrip('.')}); save it again as WAV or FLAC")


def audio_info(path: Path) -> AudioInfo:
    with _open(path) as file:
        return AudioInfo(file.samplerate, file.frames / file.samplerate, file.channels)


def read_audio(
    path: Path, sample_rate: int, *, start: float = 0.0, end: float | None = None, channel: int | None = None
) -> np.ndarray:
    """Float32 samples at `sample_rate`, from `start` to `end` in seconds. `channel` counts from 1."""
    with _open(path) as file:
        if channel and channel > file.channels:
            raise InputError(f"{path}: no channel {channel}; choose from 1 to {file.channels}")
        first = min(round(start * file.samplerate), file.frames)
        left = (file.frames if end is None else round(end * file.samplerate)) - first
        if min(left, file.frames - first) > LONGEST_HOURS * 3600 * file.samplerate:
            raise TooLong(path)
        stream = soxr.ResampleStream(file.samplerate, sample_rate, file.channels)
        blocks, finished = [], False
        try:
            if first:
                file.seek(first)
            while not finished:
                block = file.read(max(min(left, _BLOCK // file.channels), 0), dtype="float32", always_2d=True)
                left -= len(block)
                finished = left <= 0 or not len(block)
                if not (np.abs(block) < 1e9).all():
                    raise _unreadable(path, "some samples are NaN or infinite")
                blocks.append(block if file.samplerate == sample_rate else stream.resample_chunk(block, finished))
        except soundfile.LibsndfileError as error:
            raise _unreadable(path, error.error_string) from None
    chosen = channel - 1 if channel else loudest_channel(blocks)
    return np.concatenate([block[:, chosen] for block in blocks]) * np.float32(FULL_SCALE)


def loudest_channel(blocks: list[np.ndarray]) -> int:
    """Of (frames, channels) blocks. Their mean would cancel when one channel is inverted."""
    return int(np.argmax(sum(np.square(block).sum(axis=0) for block in blocks))) if blocks[0].shape[1] > 1 else 0


def clipped_share(samples: np.ndarray) -> float:
    """Of samples at the recording's own rate: the share that lie at full scale."""
    return float(np.mean(np.abs(samples) >= 0.999 * FULL_SCALE)) if len(samples) else 0.0


def resample(samples: np.ndarray, rate: int, new_rate: int) -> np.ndarray:
    return samples if rate == new_rate else soxr.resample(samples, rate, new_rate)


def write_audio(path: Path, samples: np.ndarray, sample_rate: int) -> None:
    """Write 16-bit WAV. Samples beyond full scale are clipped, so that they never wrap."""
    whole = np.clip(np.rint(samples), -FULL_SCALE, FULL_SCALE - 1).astype(np.int16)
    soundfile.write(encoded := io.BytesIO(), whole, sample_rate, format="WAV")
    with atomic_path(path) as partial:
        partial.write_bytes(encoded.getbuffer())
