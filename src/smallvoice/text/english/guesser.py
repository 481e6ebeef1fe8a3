"""Read and write the English guesser of pronunciations, which comes with the package."""

from functools import cache
from pathlib import Path

from smallvoice.base.shipped import FOLDER
from smallvoice.io.bundle import BundleFormat
from smallvoice.text.guesser import Guesser

SHIPPED = FOLDER / "guesser.g2p"
FORMAT = BundleFormat("guesser")
_ARRAYS = ("last", "children", "costs", "backoffs")


def save_guesser(path: Path, guesser: Guesser) -> None:
    FORMAT.write(path, {"graphones": guesser.graphones}, {name: getattr(guesser, name) for name in _ARRAYS})


@cache
def load_guesser(path: Path = SHIPPED) -> Guesser:
    with FORMAT.read(path) as (header, arrays):
        graphones = tuple((letter, tuple(phones)) for letter, phones in header["graphones"])
        return Guesser(graphones, *(arrays[name] for name in _ARRAYS))
