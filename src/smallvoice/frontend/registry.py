"""The kinds of front end by name."""

from smallvoice.frontend.encoder import EncoderAlone
from smallvoice.frontend.kind import FrontEndKind
from smallvoice.frontend.mfcc import Cep, Fbank, Mfcc, Mfcc1
from smallvoice.frontend.plp import Plp
from smallvoice.frontend.pmvdr import Pmvdr

FRONT_ENDS: dict[str, FrontEndKind] = {
    "cep": Cep(),
    "fbank": Fbank(),
    "mfcc": Mfcc(),
    "mfcc1": Mfcc1(),
    "plp": Plp(),
    "pmvdr": Pmvdr(),
    "ssl": EncoderAlone(),
}
