"""Draw a recording's spectrogram over the TextGrid that `align` wrote for it, as in the README."""

import argparse
from pathlib import Path

from matplotlib.figure import Figure
from praatio import textgrid

from smallvoice.audio.samples import read_audio

RATE = 16000

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("audio", "textgrid", "picture"):
        parser.add_argument(name, type=Path)
    args = parser.parse_args()
    tiers = textgrid.openTextgrid(str(args.textgrid), includeEmptyIntervals=False).tiers[:2]
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    sound, *rows = figure.subplots(3, sharex=True, height_ratios=[6, 1, 1])
    samples = read_audio(args.audio, RATE)
    *_, image = sound.specgram(
        samples[1:] - 0.97 * samples[:-1], NFFT=128, Fs=RATE, noverlap=112, pad_to=512, cmap="Greys"
    )
    image.set_clim(image.get_clim()[1] - 55, image.get_clim()[1])
    sound.set(ylabel="Hz", xlim=(max(tiers[0].entries[0].start - 0.25, 0), tiers[0].entries[-1].end + 0.25))
    for axes, tier, size in zip(rows, tiers, (12, 8), strict=True):
        axes.set_yticks([0.5], [tier.name])
        axes.set_ylim(0, 1)
        for start, end, label in tier.entries:
            axes.axvspan(start, end, facecolor="#e3eefa", edgecolor="#1f5fa8")
            axes.text((start + end) / 2, 0.47, label, ha="center", va="center", size=size, parse_math=False)
    for edge in {time for word in tiers[0].entries for time in word[:2]}:
        sound.axvline(edge, color="#1f5fa8", linewidth=0.8, linestyle="--")
    rows[-1].set_xlabel("seconds")
    figure.savefig(args.picture, dpi=110)
