"""A survey of transcribed speech: measures of each utterance, and the spectrum at the middle of each phone."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from smallvoice.adapt.speaker import Speaker, Speech
from smallvoice.analysis.measure import measure_utterances
from smallvoice.data.dataset import DataSet, Utterance, transcripts
from smallvoice.frontend.cepstra import Spectrogram, spectrogram, static_features
from smallvoice.frontend.pitch import FRAME_SECONDS, track_pitch
from smallvoice.frontend.settings import Adjustment, FrontEnd
from smallvoice.frontend.voice import measure_voice
from smallvoice.io.bundle import BundleFormat
from smallvoice.model.acoustic import AcousticModel

_FORMAT = BundleFormat("survey")
_LEAST_FRAMES = 5  # a shorter phone has no steady part


@dataclass(frozen=True, eq=False)
class Survey:
    frontend: FrontEnd  # plain MFCCs at the model's rate
    utterances: list[dict[str, Any]]  # utt, speaker, age, sex, the measures of the voice, warp and rate
    owners: np.ndarray  # (phones,): positions in `utterances`
    phones: np.ndarray  # (phones,): names
    pitches: np.ndarray  # (phones,): Hz, 0 where unvoiced
    spectra: np.ndarray  # (phones, FFT bins): magnitudes

    def column(self, name: str) -> np.ndarray:
        """Return for each phone a value of its utterance."""
        return np.array([row[name] for row in self.utterances], object)[self.owners]

    def cepstra(self, chosen: np.ndarray, warp: float = 1.0) -> np.ndarray:
        """Return C1 to C12 without liftering, as (chosen phones, 12). `chosen` is a mask or indexes."""
        return static_features(Spectrogram(self.spectra[chosen], None), self.frontend, Adjustment(warp))


def join_surveys(parts: Sequence[Survey]) -> Survey:
    offsets = np.cumsum([0, *(len(part.utterances) for part in parts)])
    return Survey(
        parts[0].frontend,
        [row for part in parts for row in part.utterances],
        np.concatenate([part.owners + offset for part, offset in zip(parts, offsets, strict=False)]),
        *(np.concatenate([getattr(part, name) for part in parts]) for name in ("phones", "pitches", "spectra")),
    )


def survey_speaker(model: AcousticModel, utterances: Sequence[Utterance], data: DataSet) -> Survey:
    """Return the survey of one speaker's utterances, which `model` aligns to their transcripts."""
    rate = model.frontend.sample_rate
    name = utterances[0].speaker
    frontend = FrontEnd(sample_rate=rate, shift_ms=model.frontend.shift_ms, lifter=0, energy="none")
    samples = {u.id: u.samples(rate) for u in utterances}
    speaker = Speaker(name, model, {key: Speech.in_memory(audio) for key, audio in samples.items()})
    rows, owners, phones, pitches, spectra = [], [], [], [], []
    for number, (key, measures) in enumerate(measure_utterances(speaker, transcripts(utterances)).items()):
        metadata = {"utt": key, "speaker": name, "age": data.ages.get(name), "sex": data.genders.get(name)}
        rows.append(
            {**metadata, **measure_voice(samples[key], rate)._asdict(), "warp": measures.warp, "rate": measures.rate}
        )
        bins = spectrogram(samples[key], frontend).bins
        pitch = track_pitch(samples[key], rate)
        for unit, _, start, end in measures.segments:
            if end - start >= _LEAST_FRAMES:
                middle = min(int(start + end) // 2, len(bins) - 1)
                owners.append(number)
                phones.append(unit)
                centre_seconds = (middle * frontend.shift + frontend.window / 2) / rate
                pitches.append(pitch[round(centre_seconds / FRAME_SECONDS)])
                spectra.append(bins[middle])
    stacked = np.array(spectra, np.float32).reshape(len(spectra), frontend.fft_size // 2 + 1)
    return Survey(frontend, rows, np.array(owners, int), np.array(phones, str), np.array(pitches), stacked)


def save_survey(path: Path, survey: Survey) -> None:
    arrays = {name: getattr(survey, name) for name in ("owners", "phones", "pitches", "spectra")}
    _FORMAT.write(path, {"frontend": survey.frontend.model_dump(), "utterances": survey.utterances}, arrays)


def load_survey(path: Path) -> Survey:
    with _FORMAT.read(path) as (header, arrays):
        return Survey(
            FrontEnd(**header["frontend"]), header["utterances"], **{n: arrays[n] for n in arrays if n != "header"}
        )
