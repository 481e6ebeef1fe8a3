"""The English digits are given as sequences of acoustic targets, for a man's vocal tract."""

from typing import NamedTuple


class Sound(NamedTuple):
    seconds: float
    formants: tuple[float, float, float]  # Hz
    voicing: float = 1.0  # amplitudes of the sources
    aspiration: float = 0.0
    friction: float = 0.0
    friction_hz: float = 4000.0  # the centre of the noise
    nasality: float = 0.0


def _vowel(seconds: float, *formants: float) -> Sound:
    first, second, third = formants
    return Sound(seconds, (first, second, third))


_S = Sound(0.11, (320, 1500, 2600), 0.0, friction=0.35, friction_hz=5200)
_Z = Sound(0.08, (260, 1500, 2600), 0.2, friction=0.22, friction_hz=5000)
_F = Sound(0.10, (340, 1050, 2100), 0.0, friction=0.04, friction_hz=3000)
_V = Sound(0.06, (240, 1100, 2100), 0.2, friction=0.03, friction_hz=3000)
_TH = Sound(0.09, (320, 1400, 2550), 0.0, friction=0.04, friction_hz=4500)
_CLOSURE = Sound(0.05, (300, 1700, 2600), 0.0)
_T = Sound(0.06, (350, 1700, 2600), 0.0, aspiration=0.15, friction=0.2, friction_hz=3800)
_K = Sound(0.025, (300, 2000, 2400), 0.0, friction=0.15, friction_hz=2300)
_N = Sound(0.08, (260, 1450, 2550), 0.45, nasality=1.0)
_W = Sound(0.07, (300, 640, 2200), 0.5)
_R = Sound(0.08, (400, 1120, 1550), 0.8)
_AY = (_vowel(0.13, 720, 1220, 2500), _vowel(0.09, 450, 1900, 2550))
_OW = (_vowel(0.12, 530, 980, 2420), _vowel(0.10, 420, 820, 2350))

DIGITS: dict[str, tuple[Sound, ...]] = {
    "ZERO": (_Z, _vowel(0.09, 370, 2050, 2650), _R, *_OW),
    "ONE": (_W, _vowel(0.14, 630, 1180, 2520), _N),
    "TWO": (_CLOSURE, _T, _vowel(0.09, 340, 1400, 2300), _vowel(0.12, 320, 1000, 2280)),
    "THREE": (_TH, _R, _vowel(0.18, 300, 2280, 2950)),
    "FOUR": (_F, _vowel(0.16, 500, 830, 2400), _R),
    "FIVE": (_F, *_AY, _V),
    "SIX": (_S, _vowel(0.11, 420, 1980, 2620), _CLOSURE, _K, _S),
    "SEVEN": (_S, _vowel(0.11, 570, 1760, 2550), _V, _vowel(0.06, 480, 1450, 2500), _N),
    "EIGHT": (_vowel(0.13, 490, 1980, 2620), _vowel(0.08, 370, 2200, 2750), _CLOSURE, _T),
    "NINE": (_N, *_AY, _N),
    "OH": tuple(sound._replace(seconds=1.3 * sound.seconds) for sound in _OW),
}


def pause(seconds: float) -> Sound:
    return Sound(seconds, (500, 1500, 2500), 0.0)


PRONUNCIATIONS = {
    "ZERO": "Z IH R OW",
    "ONE": "W AH N",
    "TWO": "T UW",
    "THREE": "TH R IY",
    "FOUR": "F AO R",
    "FIVE": "F AY V",
    "SIX": "S IH K S",
    "SEVEN": "S EH V AH N",
    "EIGHT": "EY T",
    "NINE": "N AY N",
    "OH": "OW",
}
