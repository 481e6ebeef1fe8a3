"""The accuracy and speed of pitch tracking, formant estimation and PSTS on real children, with Praat as the judge.

python benchmarks/voice.py FOLDER       (it holds hillenbrand/ and speechocean762/)
"""

import argparse
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import parselmouth

from smallvoice.frontend.cycles import Cycles, find_cycles
from smallvoice.frontend.glottal import median_quotients
from smallvoice.frontend.pitch import track_pitch
from smallvoice.frontend.psts import Change, modify
from smallvoice.frontend.voice import measure_voice
from smallvoice.io.audio import read_audio
from smallvoice.io.datadir import inspect_data_dir
from smallvoice.io.tables import aligned

RATE = 16000
CHANGES = {
    "pitch 100": Change(pitch=100),
    "pitch 130": Change(pitch=130),
    "pitch 190": Change(pitch=190),
    "pitch 330": Change(pitch=330),
    "duration 0.7": Change(duration=0.7),
    "duration 1.4": Change(duration=1.4),
    "pitch 160, duration 0.8": Change(pitch=160, duration=0.8),
}


def praat(samples: np.ndarray, times: np.ndarray, ceiling: int = 6500) -> np.ndarray:
    """(times, 4): F0 to F3, and NaN where the sound is unvoiced."""
    sound = parselmouth.Sound(samples.astype(np.float64), RATE)
    pitch = sound.to_pitch(time_step=0.01, pitch_floor=60, pitch_ceiling=600)
    formants = sound.to_formant_burg(time_step=0.01, maximum_formant=ceiling)
    tracks = np.array(
        [[pitch.get_value_at_time(t), *(formants.get_value_at_time(n, t) for n in (1, 2, 3))] for t in times]
    )
    tracks[np.isnan(tracks[:, 0])] = np.nan
    return tracks


def mean_f0(track: np.ndarray) -> float:
    """Without creak and octave errors, as `--pitch` defines the mean."""
    return track[np.abs(np.log2(track / np.nanmedian(track))) < 0.75].mean()


def measurement_errors(folder: Path) -> list[dict[str, object]]:
    """Against the hand-checked values at each vowel's steady state, in which 0 stands for "not measurable"."""
    lines = map(str.split, (folder / "vowdata.dat").read_text().splitlines())
    truths = {fields[0]: np.array(fields[2:6], float) for fields in lines if len(fields) == 16}
    paths = sorted((folder / "audio").glob("[bg]*"))
    truth = np.array([truths[path.stem] for path in paths])
    truth[truth == 0] = np.nan
    speakers = np.array([path.stem[:3] for path in paths])
    recordings = [read_audio(path, RATE) for path in paths]
    estimates = {"smallvoice": np.array([measure_voice(samples, RATE)[:4] for samples in recordings], float)}
    for ceiling in (5500, 6500):
        tracks = (praat(samples, np.arange(0, len(samples) / RATE, 0.01), ceiling) for samples in recordings)
        estimates[f"Praat to {ceiling} Hz"] = np.array([np.nanmedian(track, axis=0) for track in tracks])
    rows: list[dict[str, object]] = []
    for name, found in estimates.items():
        errors = np.abs(found / truth - 1)
        f3 = np.array(
            [np.nanmedian(found[speakers == s, 3]) / np.nanmedian(truth[speakers == s, 3]) for s in np.unique(speakers)]
        )
        rows.append(
            {
                "": name,
                "F0 off by 20%": f"{np.sum(~(errors[:, 0] <= 0.2))} of {len(errors)}",
                **{f"median F{n} error": f"{np.nanmedian(errors[:, n]):.1%}" for n in range(4)},
                "speaker's F3": f"{np.abs(f3 - 1).mean():.1%}",
                # The settings were chosen on the first child, the third, and so on.
                "held-out speaker's F3": f"{np.abs(f3 - 1)[1::2].mean():.1%}",
            }
        )
    return rows


def modification_errors(utterances: list[Cycles]) -> list[dict[str, object]]:
    times = [np.arange(0, len(cycles.samples) / RATE, 0.01) for cycles in utterances]
    originals = [praat(cycles.samples, each) for cycles, each in zip(utterances, times, strict=True)]
    rows: list[dict[str, object]] = []
    for name, change in CHANGES.items():
        errors = []
        for cycles, each, before in zip(utterances, times, originals, strict=True):
            output = modify(cycles, change)
            after = praat(output, each * change.duration)
            f0 = mean_f0(after[:, 0]) / (change.pitch or mean_f0(before[:, 0]))
            duration = len(output) / len(cycles.samples) / change.duration
            errors.append([f0, duration, *np.nanmedian(after[:, 1:] / before[:, 1:], axis=0)])
        percent = 100 * np.abs(np.array(errors) - 1)
        cells = [f"{np.median(column):.1f} ({np.mean(column < 5):.0%})" for column in percent.T]
        cells[1] = f"{percent[:, 1].max():.2f}"
        rows.append({"change": name, **dict(zip(["F0", "worst duration", "F1", "F2", "F3"], cells, strict=True))})
    return rows


def neutral_snr(cycles: Cycles) -> float:
    error = modify(cycles, Change()) - cycles.samples
    return 10 * np.log10(np.mean(cycles.samples**2) / (np.mean(error**2) + 1e-12))


def measured_factor(cycles: Cycles, name: str, factor: float) -> float:
    """The factor on a quotient that a fresh analysis of the output finds."""
    again = find_cycles(modify(cycles, Change(**{name: factor})), RATE)
    before, after = median_quotients(cycles.instants), again and median_quotients(again.instants)
    return getattr(after, name) / getattr(before, name) if before and after else np.nan


def h1_h2(samples: np.ndarray, pitch: np.ndarray) -> float:
    """The first harmonic over the second, in dB. It falls with the open quotient, and needs no inverse filter."""
    voiced, offsets = np.flatnonzero(pitch), np.arange(RATE // 25)
    frames = np.pad(samples, len(offsets) // 2)[voiced[:, None] * (RATE // 100) + offsets] * np.hanning(len(offsets))
    first, second = (
        np.abs(np.sum(frames * np.exp(2j * np.pi * n * pitch[voiced, None] * offsets / RATE), axis=1)) for n in (1, 2)
    )
    return np.median(20 * np.log10(first / second))


def speed(work: Callable[[Cycles], object], utterances: list[Cycles]) -> str:
    work(utterances[0])
    start = time.process_time()
    for cycles in utterances:
        work(cycles)
    return f"{sum(len(c.samples) for c in utterances) / RATE / (time.process_time() - start):.0f} times real time"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder

    print(*aligned(measurement_errors(folder / "hillenbrand")), sep="\n")
    vowels = [read_audio(path, RATE) for path in sorted((folder / "hillenbrand" / "audio").glob("[bg]*"))]
    test = inspect_data_dir(folder / "speechocean762" / "test", [], check_audio=False)
    sentences = [each[0].samples(RATE) for speaker, each in test.by_speaker().items() if test.ages[speaker] <= 12]
    for name, recordings in [("Hillenbrand", vowels), ("speechocean762", sentences)]:
        utterances = [cycles for samples in recordings if (cycles := find_cycles(samples, RATE))]
        print(f"\n{name}, {len(utterances)} of {len(recordings)} voiced. Median error in % (share within 5%)")
        print(*aligned(modification_errors(utterances)), sep="\n")
        print(f"neutral settings: the worst SNR is {min(map(neutral_snr, utterances)):.0f} dB")
        for quotient in ("oq", "rq", "sq"):
            found = np.nanmedian([measured_factor(cycles, quotient, 0.7) for cycles in utterances])
            print(f"{quotient} 0.7: measured again as {found:.2f}")
        shifts = [h1_h2(modify(c, Change(oq=0.7)), c.pitch) - h1_h2(c.samples, c.pitch) for c in utterances]
        print(f"oq 0.7: H1-H2 moves by {np.median(shifts):.1f} dB")

    lower = Change(pitch=130)
    print("\npitch tracking:", speed(lambda c: track_pitch(c.samples, RATE), utterances))
    print("PSTS with its analysis:", speed(lambda c: modify(find_cycles(c.samples, RATE) or c, lower), utterances))
    print("each further change:", speed(lambda c: modify(c, lower), utterances))


if __name__ == "__main__":
    main()
