"""Each kind of front end is computed by one function. `traits.py` says what else there is to know of it."""

from collections.abc import Callable

import numpy as np

from smallvoice.frontend.mfcc import cosine_cepstra, log_filterbank
from smallvoice.frontend.plp import plp_cepstra
from smallvoice.frontend.pmvdr import pmvdr_cepstra
from smallvoice.frontend.settings import Adjustment, FrontEnd

# Each turns (frames, FFT bins) into float32 (frames, coefficients). A log energy is appended elsewhere.
FRONT_ENDS: dict[str, Callable[[np.ndarray, FrontEnd, Adjustment], np.ndarray]] = {
    "cep": cosine_cepstra,
    "fbank": log_filterbank,
    "mfcc": cosine_cepstra,
    "mfcc1": cosine_cepstra,
    "plp": plp_cepstra,
    "pmvdr": pmvdr_cepstra,
    "ssl": lambda bins, frontend, adjustment: np.zeros((len(bins), 0), np.float32),
}
