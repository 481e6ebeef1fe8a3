"""Write the shipped english-encoder: what the recipe's model `final_encoder` adds to the shipped english.

python scripts/ship_encoder.py exp/english/final_encoder/model.npz
"""

import sys
from pathlib import Path

import numpy as np

from smallvoice.base.shipped import shipped_file
from smallvoice.model.format import MODEL_FORMAT, extension_of
from smallvoice.model.network import network_arrays
from smallvoice.recognition.model_file import load_model_file


def main() -> None:
    trained, base = load_model_file(Path(sys.argv[1])), load_model_file(shipped_file("english"))
    model = trained.acoustic
    if not model.encoder_network or not np.array_equal(model.topology.table, base.acoustic.topology.table):
        sys.exit(f"{sys.argv[1]}: it is no encoder network for the states of the shipped english; ship that first")
    with MODEL_FORMAT.read(Path(sys.argv[1])) as (whole, _):
        header = {key: whole[key] for key in ("frontend", "training", "usage", "costs", "calibrations")}
    header |= extension_of("english")
    arrays = network_arrays(model.encoder_network, "encoder_network")
    MODEL_FORMAT.write(shipped_file("english-encoder"), header, arrays, compressed=True)


if __name__ == "__main__":
    main()
