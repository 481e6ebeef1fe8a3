"""What `validate` says of the sound of a set of recordings."""

from collections.abc import Iterator, Mapping
from statistics import median

from smallvoice.base.errors import abridged
from smallvoice.quality.faults import ADVICE, CLIPPED, ECHOING, NARROW, NOISY, OTHER_VOICES, Sound


def described(sound: Sound, fault: str) -> str:
    """Return one of the sound's faults in words, with its measure."""
    if fault == CLIPPED:
        return f"{sound.clipped:.1%} of the samples are clipped"
    if fault == NARROW:
        return f"{NARROW}, up to {sound.band_hz:.0f} Hz"
    ratio = {NOISY: sound.noise_db, OTHER_VOICES: sound.voices_db, ECHOING: sound.echo_db}[fault]
    return f"{fault} (the speech is {ratio:.0f} dB louder)"


def overview(sounds: Mapping[str, Sound]) -> Iterator[str]:
    """Yield lines with the typical measures, and with advice on each fault that was found."""
    ratios = [(s.noise_db or 0, s.voices_db or 0, s.echo_db or 0) for s in sounds.values() if s.clear_db is not None]
    if ratios:
        noise, voices, echo = (round(median(each)) for each in zip(*ratios, strict=True))
        yield f"Speech is typically {noise} dB above noise, {voices} above other voices and {echo} above its echo."
    if short := [key for key, each in sounds.items() if each.clear_db is None]:
        yield f"{len(short)} with too little speech to tell of noise, other voices or echo: {abridged(short)}"
    for fault, advice in ADVICE.items():
        if keys := [key for key, each in sounds.items() if fault in each.faults]:
            yield f"{len(keys)} with poor sound ({fault}): {abridged(keys)}. Next time, {advice}."
