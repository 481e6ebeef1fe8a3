"""A small corpus of noise with every case that a converter meets, and the sound and facts of its utterances."""

import numpy as np
import soundfile

RATE = 8000
_STEREO = "call-kim call 0.25 0.75 0\ncall-lee call 0.5 1.0 1\ncall-loudest call 1.0 -1\n"


def make_corpus(top):
    """Write it, and return by set and id each utterance's samples, text, speaker, age and sex."""
    rng = np.random.default_rng(3)

    def sound(name, *scales):
        samples = (rng.normal(size=(2 * RATE, len(scales))) * scales).astype(np.int16)
        (top / name).parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(top / name, samples, RATE)
        return samples

    call, one, two = sound("train/call.wav", 500, 3000), sound("validation/a.flac", 900), sound("test/b.wav", 900)
    noisy = sound("test_noisy/c.wav", 900)
    files = {
        "train/wav.scp": "call call.wav\n",
        "train/segments": _STEREO,
        "train/text": 'call-kim ONE\ncall-lee año, "null"\ncall-loudest TWO\n',
        "train/utt2spk": "call-kim kim\ncall-lee lee\ncall-loudest lee\n",
        "train/spk2age": "kim 6.5\n",
        "train/spk2gender": "kim f\nlee m\n",
        "validation/metadata.csv": "file_name,text,speaker\na.flac,null,007\n",
        "test/metadata.csv": "file_name,text,speaker,age\nb.wav,three,ann,9\n",
        "test_noisy/metadata.csv": "file_name,text,speaker\nc.wav,four,bo\n",
        "lexicon.txt": "ONE W AH N\n",
    }
    for name, text in files.items():
        (top / name).write_text(text)
    return {
        "train": {
            "call-kim": (call[2000:6000, 0].tolist(), "ONE", "kim", 6.5, "f"),
            "call-lee": (call[4000:8000, 1].tolist(), 'año, "null"', "lee", None, "m"),
            "call-loudest": (call[8000:, 1].tolist(), "TWO", "lee", None, "m"),
        },
        "dev": {"a": (one[:, 0].tolist(), "null", "007", None, None)},
        "test": {"b": (two[:, 0].tolist(), "three", "ann", 9, None)},
        "test_noisy": {"c": (noisy[:, 0].tolist(), "four", "bo", None, None)},
    }


def facts(data):
    """Return the same of a data set."""
    return {
        u.id: (u.samples(RATE).tolist(), u.text, u.speaker, data.ages.get(u.speaker), data.genders.get(u.speaker))
        for u in data.utterances
    }
