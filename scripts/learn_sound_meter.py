"""Learn the network that measures noise, other voices and echo, and replace the one that the package carries.

Only the training halves of the rooms and the noises are used.
"""

import argparse
from pathlib import Path

from smallvoice.building.sound_meter import Material, learn_meter
from smallvoice.corpora.librispeech import read_parts
from smallvoice.corpora.surroundings import read_noises, read_rooms
from smallvoice.data.datadir import read_data_dir
from smallvoice.quality.shares import RATE, SHIPPED, save_weights

_LONGEST_DECAY = 2.5  # seconds. No child is tested in an arena.
_UTTERANCES = 20  # of a speaker, at most


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("learners", type=Path, help="the data directory train_all of speechocean762")
    parser.add_argument("librispeech", type=Path, help="the folder that holds train-clean-5, half of which is used")
    parser.add_argument("rooms", type=Path, help="a folder of impulse responses")
    parser.add_argument("noises", type=Path, help="a folder of ESC's clips")
    parser.add_argument("--mixtures", type=int, default=6000, help="of up to 6 s each")
    parser.add_argument("--epochs", type=int, default=4)
    parser.add_argument("--out", type=Path, default=SHIPPED, help="write this file instead")
    args = parser.parse_args()
    readers = list(read_parts(args.librispeech, "train-*", {}).by_speaker().values())[::2]
    learners = read_data_dir(args.learners).by_speaker().values()
    own, native = ([[u.samples(RATE) for u in each[:_UTTERANCES]] for each in group] for group in (learners, readers))
    rooms = [room for room in read_rooms(args.rooms, RATE, "train") if room.decay <= _LONGEST_DECAY]
    material = Material([*own, *native, *native], rooms, read_noises(args.noises, RATE, "train"))
    save_weights(args.out, learn_meter(material, args.mixtures, args.epochs))


if __name__ == "__main__":
    main()
