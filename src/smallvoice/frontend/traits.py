"""Traits are what the settings and the stages know of a kind of front end. `registry.py` says what computes it."""

from typing import Literal, NamedTuple


class Traits(NamedTuple):
    channels: Literal["filters", "points"] | None = "filters"  # the spectrum is read through triangles, or at points
    mel_scale: bool = True  # otherwise the channels are evenly spaced in Hz
    uses_spectrum: bool = True  # otherwise an encoder's frames are all that it has
    power_spectrum: bool = False  # it is taken whatever the key `power` says
    fft_padding: int = 1  # a factor on the length of the FFT
    cepstral: bool = True  # otherwise there is a coefficient for each of the `filters`
    dct: bool = False  # the cepstra are a cosine transform of log channels, so a warp is a linear map of them
    lp_order: int | None = None  # the default order, if it uses linear prediction
    htk_name: str | None = None
    warps: bool = True  # the features respond to a warp


TRAITS = {
    # cep and mfcc1 are the variants of Cui and Alwan (2006, section 2.1), which read single points of the spectrum.
    "cep": Traits(channels="points", mel_scale=False, dct=True),
    "fbank": Traits(cepstral=False, htk_name="FBANK"),
    "mfcc": Traits(dct=True, htk_name="MFCC"),
    "mfcc1": Traits(channels="points", fft_padding=4, dct=True),  # its lowest points lie closer than the usual bins
    "plp": Traits(power_spectrum=True, lp_order=12, htk_name="PLP"),
    "pmvdr": Traits(channels=None, power_spectrum=True, lp_order=20),
    "ssl": Traits(channels=None, uses_spectrum=False, cepstral=False, warps=False),
}
