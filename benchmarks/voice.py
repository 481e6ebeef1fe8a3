"""The accuracy and speed of pitch tracking, formant estimation and PSTS on real children and on planted truths.

Praat is the judge of real speech, and its PSOLA is the peer.

python benchmarks/voice.py FOLDER       (it holds hillenbrand/ and speechocean762/)
"""

import argparse
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import parselmouth
from parselmouth.praat import call
from scipy.signal import butter, lfilter

from smallvoice.audio.samples import read_audio
from smallvoice.data.datadir import inspect_data_dir
from smallvoice.frontend.cycles import Cycles, find_cycles
from smallvoice.frontend.pitch import track_pitch
from smallvoice.frontend.psts import Change, modify
from smallvoice.frontend.voice import measure_voice
from smallvoice.io.tables import aligned

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from planted_vowels import RATE, Vowel, drawn_vowels, h1_h2

QUOTIENTS = ("oq", "rq", "sq")
CHANGES = {
    "none": Change(),
    "to 130 and back": Change(via_pitch=130),
    "pitch 100": Change(pitch=100),
    "pitch 130": Change(pitch=130),
    "pitch 190": Change(pitch=190),
    "pitch 330": Change(pitch=330),
    "duration 0.7": Change(duration=0.7),
    "duration 1.4": Change(duration=1.4),
    "pitch 160, duration 0.8": Change(pitch=160, duration=0.8),
}


def praat(samples: np.ndarray, times: np.ndarray, ceiling: int = 6500) -> np.ndarray:
    """Return Praat's F0 to F3 as (times, 4), with NaN where the sound is unvoiced."""
    sound = parselmouth.Sound(samples.astype(np.float64), RATE)
    pitch = sound.to_pitch(time_step=0.01, pitch_floor=60, pitch_ceiling=600)
    formants = sound.to_formant_burg(time_step=0.01, maximum_formant=ceiling)
    tracks = np.array(
        [[pitch.get_value_at_time(t), *(formants.get_value_at_time(n, t) for n in (1, 2, 3))] for t in times]
    )
    tracks[np.isnan(tracks[:, 0])] = np.nan
    return tracks


def mean_f0(track: np.ndarray) -> float:
    """Return the mean F0 without creak and octave errors, as `--pitch` defines it."""
    return track[np.abs(np.log2(track / np.nanmedian(track))) < 0.75].mean()


def psola(cycles: Cycles, change: Change) -> np.ndarray:
    """Make the same change by Praat's overlap-add, from only the samples of `cycles` and their mean pitch."""
    samples, pitch = cycles.samples, cycles.mean_pitch
    passes = [(change.via_pitch, 1.0)] if change.via_pitch else []
    for target, duration in [*passes, (change.pitch or cycles.mean_pitch, change.duration)]:
        sound = parselmouth.Sound(samples.astype(np.float64), RATE)
        manipulation = call(sound, "To Manipulation", 0.01, 60, 600)
        tier = call(manipulation, "Extract pitch tier")
        call(tier, "Multiply frequencies", 0, sound.duration, target / pitch)
        call([tier, manipulation], "Replace pitch tier")
        if duration != 1:
            tier = call(manipulation, "Extract duration tier")
            call(tier, "Add point", 0, duration)
            call([tier, manipulation], "Replace duration tier")
        samples, pitch = call(manipulation, "Get resynthesis (overlap-add)").values[0], target
    return samples


METHODS = {"PSTS": modify, "PSOLA": psola}


def cell(ratios: np.ndarray) -> str:
    """Return the median error in %, and the share of errors within 5%."""
    percent = np.round(100 * np.abs(np.asarray(ratios) - 1), 6)
    return f"{np.nanmedian(percent):.1f} ({np.mean(percent <= 5):.0%})"


def hillenbrands_values(folder: Path) -> tuple[list[Path], np.ndarray]:
    """Return the children's recordings, and the authors' F0 to F3 at the steady state. NaN was not measurable."""
    lines = map(str.split, (folder / "vowdata.dat").read_text().splitlines())
    truths = {fields[0]: np.array(fields[2:6], float) for fields in lines if len(fields) == 16}
    paths = sorted((folder / "audio").glob("[bg]*"))
    truth = np.array([truths[path.stem] for path in paths])
    truth[truth == 0] = np.nan
    return paths, truth


def held_out(paths: list[Path]) -> np.ndarray:
    """Tell which recordings are held out. The settings were chosen on the first child, the third, and so on."""
    return np.unique([path.stem[:3] for path in paths], return_inverse=True)[1] % 2 == 1


def measurement_errors(folder: Path) -> list[dict[str, object]]:
    paths, truth = hillenbrands_values(folder)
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


def modification_errors(utterances: list[Cycles], unseen: np.ndarray) -> list[dict[str, object]]:
    times = [np.arange(0, len(cycles.samples) / RATE, 0.01) for cycles in utterances]
    originals = [praat(cycles.samples, each) for cycles, each in zip(utterances, times, strict=True)]
    rows: list[dict[str, object]] = []
    for (name, change), (method, apply) in product(CHANGES.items(), METHODS.items()):
        ratios = []
        for cycles, each, before in zip(utterances, times, originals, strict=True):
            after = praat(apply(cycles, change), each * change.duration)
            f0 = mean_f0(after[:, 0]) / (change.pitch or mean_f0(before[:, 0]))
            ratios.append([f0, *np.nanmedian(after[:, 1:] / before[:, 1:], axis=0)])
        columns = np.array(ratios).T
        rows.append({"change": name, "method": method, **{f"F{n}": cell(each) for n, each in enumerate(columns)}})
        if unseen.any():
            rows[-1]["held-out F1"] = cell(columns[1, unseen])
    return rows


def planted_errors(folder: Path) -> list[dict[str, object]]:
    """Measure F1 in synthetic vowels with the children's F0 to F3, against the same vowel made at the new pitch."""
    paths, truth = hillenbrands_values(folder)
    known, rng = ~np.isnan(truth).any(axis=1), np.random.default_rng(1)
    unseen = held_out(paths)[known]
    vowels = [
        Vowel(f0, tuple(rest), tuple(rng.uniform((0.5, 0.02, 1.8), (0.85, 0.07, 3.5)))) for f0, *rest in truth[known]
    ]
    utterances = [find_cycles(vowel.samples(), RATE) for vowel in vowels]
    times = np.arange(0, len(utterances[0].samples) / RATE, 0.01)
    before = [praat(cycles.samples, times)[:, 1] for cycles in utterances]
    rows: list[dict[str, object]] = []
    for pitch in (100, 130, 190):
        outputs = {name: [apply(cycles, Change(pitch)) for cycles in utterances] for name, apply in METHODS.items()}
        outputs["ideal"] = [replace(vowel, pitch=pitch).samples() for vowel in vowels]
        for method, sounds in outputs.items():
            fitted = np.array([vowel.f1_ratio(sound, pitch) for vowel, sound in zip(vowels, sounds, strict=True)])
            judged = np.nanmedian(np.array([praat(sound, times)[:, 1] for sound in sounds]) / before, axis=1)
            rows.append(
                {
                    "pitch": pitch,
                    "method": method,
                    f"F1 of {len(vowels)} against the truth": cell(fitted),
                    "held out": cell(fitted[unseen]),
                    "Praat, after to before": cell(judged),
                }
            )
    return rows


def quotients(samples: np.ndarray) -> np.ndarray:
    return np.array(measure_voice(samples, RATE)[5:], float)


def planted_quotient_errors() -> list[dict[str, object]]:
    """Return the errors' median and 90th percentile, relative for SQ. A recorder's low cut shifts the phases."""
    rows: list[dict[str, object]] = []
    for child, low_cut in product((False, True), (None, 70)):
        vowels = drawn_vowels(100, child=child, seed=2)
        planted, sounds = np.array([vowel.shape for vowel in vowels]), [vowel.samples() for vowel in vowels]
        if low_cut:
            sounds = [lfilter(*butter(2, low_cut, "highpass", fs=RATE), sound) for sound in sounds]
        errors = np.abs([quotients(sound) for sound in sounds] - planted)
        errors[:, 2] /= planted[:, 2]
        cells = ["{:.3f}, {:.3f}".format(*np.nanquantile(each, (0.5, 0.9))) for each in errors.T]
        voice = {"voice": "child" if child else "man", "low cut": low_cut or "none"}
        rows.append(voice | dict(zip(QUOTIENTS, cells, strict=True)))
    return rows


def quotient_changes(utterances: list[Cycles]) -> list[dict[str, object]]:
    """Return what a fresh analysis finds after a factor of 0.7: medians, with the 10th and 90th percentiles."""
    before = np.array([quotients(cycles.samples) for cycles in utterances])
    rows: list[dict[str, object]] = []
    for column, name in enumerate(QUOTIENTS):
        outputs = [modify(cycles, Change(**{name: 0.7})) for cycles in utterances]
        found = {
            "before": before[:, column],
            "factor": [quotients(output)[column] for output in outputs] / before[:, column],
            "H1-H2, dB": [
                h1_h2(y, c.pitch) - h1_h2(c.samples, c.pitch) for y, c in zip(outputs, utterances, strict=True)
            ],
        }
        spread = {key: np.nanquantile(values, (0.5, 0.1, 0.9)) for key, values in found.items()}
        rows.append({"": name} | {key: "{:.2f} ({:.2f} to {:.2f})".format(*each) for key, each in spread.items()})
    return rows


def neutral_snr(cycles: Cycles) -> float:
    error = modify(cycles, Change()) - cycles.samples
    return 10 * np.log10(np.mean(cycles.samples**2) / (np.mean(error**2) + 1e-12))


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
    print("\nPlanted formants. Median error in % (share within 5%)")
    print(*aligned(planted_errors(folder / "hillenbrand")), sep="\n")
    print("\nPlanted quotients. Median error, and 90th percentile")
    print(*aligned(planted_quotient_errors()), sep="\n")
    for child in (False, True):
        print(f"\nPlanted quotients of {'children' if child else 'men'}, times 0.7")
        planted = [find_cycles(vowel.samples(), RATE) for vowel in drawn_vowels(100, child=child, seed=2)]
        print(*aligned(quotient_changes(planted)), sep="\n")

    paths, _ = hillenbrands_values(folder / "hillenbrand")
    vowels = [read_audio(path, RATE) for path in paths]
    test = inspect_data_dir(folder / "speechocean762" / "test", [], check_audio=False)
    sentences = [each[0].samples(RATE) for speaker, each in test.by_speaker().items() if test.ages[speaker] <= 12]
    corpora = [("Hillenbrand", vowels, held_out(paths)), ("speechocean762", sentences, np.zeros(len(sentences), bool))]
    for name, recordings, unseen in corpora:
        analysed = [find_cycles(samples, RATE) for samples in recordings]
        utterances = [cycles for cycles in analysed if cycles]
        print(f"\n{name}, {len(utterances)} of {len(recordings)} voiced. Median error in % (share within 5%)")
        print(*aligned(modification_errors(utterances, unseen[[bool(each) for each in analysed]])), sep="\n")
        print(f"neutral settings: the worst SNR is {min(map(neutral_snr, utterances)):.0f} dB")
        print(*aligned(quotient_changes(utterances)), sep="\n")

    lower = Change(pitch=130)
    print("\npitch tracking:", speed(lambda c: track_pitch(c.samples, RATE), utterances))
    print("PSTS with its analysis:", speed(lambda c: modify(find_cycles(c.samples, RATE) or c, lower), utterances))
    print("each further change:", speed(lambda c: modify(c, lower), utterances))


if __name__ == "__main__":
    main()
