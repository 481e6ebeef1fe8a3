"""Decode compressed audio and the sound of videos with FFmpeg's libraries. This is the only module that uses PyAV.

FFmpeg is handed an open file, no protocol, and only formats that hold their own audio. So whatever a file names,
nothing else is opened.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING

import numpy as np

from smallvoice.base.errors import InputError

if TYPE_CHECKING:
    from av import AudioFrame, AudioStream
    from av.container import InputContainer

log = logging.getLogger(__name__)

_FORMATS = (
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dss,dv,eac3,flac,flv,loas,matroska,mov,mp3,mpeg,mpegts,mxf,nistsphere,ogg,"
    "qcp,rm,shn,w64,wav,wv"
)
_OPTIONS = {"format_whitelist": _FORMATS, "protocol_whitelist": "none"}
_JITTER = 0.2  # seconds by which time stamps may stray without meaning a gap
_LONGEST_OVERLAP, _LONGEST_GAP = 1, 600  # seconds; beyond these, the clock has been set anew


class Undecodable(Exception):
    """A recording cannot be decoded.

    The message is only the cause, to which the caller adds the file and the remedy.
    """


class Track:
    """This reads the first audio track of an open file, once."""

    def __init__(self, path: Path, container: "InputContainer") -> None:
        self._path, self._container = path, container
        self._streams = [each for each in container.streams.audio if each.codec_context and each.channels]
        if not self._streams:
            raise Undecodable("its audio cannot be decoded" if container.streams.audio else "it has no audio track")
        self._stream: AudioStream = self._streams[0]
        self.sample_rate: int = self._stream.sample_rate
        self.channels: int = self._stream.channels

    def outlasts(self, seconds: float) -> bool:
        """Tell, without decoding, whether the track is longer than `seconds`.

        The header's length may be a guess, so the packets must confirm it. That uses them up.
        """
        if (self._container.duration or np.inf) / 1e6 <= seconds:
            return False
        return self._packet_seconds() > seconds

    def rough_seconds(self) -> float:
        """Return the header's length, or else that of the packets, which this uses up. Nothing is decoded."""
        return (self._container.duration or 0) / 1e6 or self._packet_seconds()

    def _packet_seconds(self) -> float:
        ticks = sum(packet.duration or 0 for packet in self._container.demux(self._stream))
        return float(ticks * (self._stream.time_base or 0))

    def blocks(self) -> Iterator[np.ndarray]:
        """Yield float32 (frames, channels) to the end of the stream. Gaps become silence, so times are a player's."""
        from av import AudioResampler

        if len(self._streams) > 1:
            log.warning(
                "%s has %d audio tracks, of which the first is used; to use another, save it as a file of its own",
                *(self._path, len(self._streams)),
            )
        layout, form, converter = self._stream.layout, None, AudioResampler()
        due = (self._container.start_time or 0) / 1e6
        for frame, follows_damage in self._frames():
            if form != (form := (frame.format.name, frame.layout.name, frame.sample_rate)):  # as in joined files
                yield from self._arrays(converter.resample(None))
                converter = AudioResampler("flt", layout, self.sample_rate)
            gap = 0.0 if frame.time is None else frame.time - due
            if not -_LONGEST_OVERLAP < gap < _LONGEST_GAP:
                due += gap
            elif gap > (0 if follows_damage else _JITTER):
                yield from self._silence(round(gap * self.sample_rate))
                due += gap
            due, frame.pts = due + frame.samples / frame.sample_rate, None
            yield from self._arrays(converter.resample(frame))
        yield from self._arrays(converter.resample(None))

    def _frames(self) -> Iterator[tuple["AudioFrame", bool]]:
        """Yield each decoded frame, and whether packets were lost just before it.

        Damage gets a warning, unless it is only that the last packet is cut off.
        """
        from av import FFmpegError

        lost, decoded, follows_damage = 0, 0.0, False
        for packet in self._container.demux(self._stream):
            try:
                frames = packet.decode()
            except FFmpegError:
                if not bytes(packet).startswith((b"ID3", b"TAG", b"APETAG")):  # as between joined MP3 files
                    lost, follows_damage = lost + 1, True
                continue
            for frame in frames:
                yield frame, follows_damage
                decoded, follows_damage = decoded + frame.samples / frame.sample_rate, False
        if lost and not decoded:
            raise Undecodable("its audio cannot be decoded")
        if lost > follows_damage:
            log.warning("%s: damaged, so some of its sound is missing; copy it again", self._path)
        elif (promised := self._promised_seconds()) > decoded + 1:
            log.warning(
                "%s: holds %.1f s, but its header says %.1f s; check that it is whole", self._path, decoded, promised
            )

    def _promised_seconds(self) -> float:
        """Return the length that the header states, or 0 where that is only a guess."""
        is_stated = self._stream.frames or self._container.format.name == "flac"
        return float((self._stream.duration or 0) * (self._stream.time_base or 0)) if is_stated else 0.0

    def _arrays(self, frames: "list[AudioFrame]") -> Iterator[np.ndarray]:
        for frame in frames:
            yield frame.to_ndarray().reshape(-1, self.channels)

    def _silence(self, frames: int) -> Iterator[np.ndarray]:
        for done in range(0, frames, self.sample_rate):
            yield np.zeros((min(self.sample_rate, frames - done), self.channels), np.float32)


@contextmanager
def open_track(path: Path, *, ignore_length: bool = False) -> Iterator[Track]:
    """Open a file's first audio track. With `ignore_length`, the samples of a WAV run to the end of the file."""
    try:
        import av
    except ImportError as error:
        raise InputError(f"{path}: not plain WAV or FLAC, so it needs PyAV ({error}); run `pip install av`") from None
    options = _OPTIONS | {"ignore_length": str(int(ignore_length))}
    with path.open("rb") as file:

        def seek(offset: int, whence: int) -> int:
            try:
                return file.seek(offset, whence)
            except OSError:  # a damaged index points anywhere
                return -1

        nameless = SimpleNamespace(read=file.read, seek=seek, tell=file.tell)  # or the suffix would sway FFmpeg
        try:
            with av.open(nameless, "r", container_options=options, metadata_errors="replace") as container:
                yield Track(path, container)
        except (av.FFmpegError, ValueError):
            raise Undecodable("it is damaged, cut off, or of no known format") from None
