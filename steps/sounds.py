"""Write the training half of a public collection of rooms or of noises to a Kaldi archive, with a row for each."""

from pathlib import Path

from smallvoice.corpora.public_sounds import KEPT_RATE, PUBLIC_SOUNDS
from smallvoice.corpora.surroundings import read_sound
from smallvoice.io.archive import write_archive
from smallvoice.workflow.step import guard, run_step, step_parser


def main() -> None:
    parser = step_parser(__doc__, ark="the archive to write")
    parser.add_argument("--name", required=True, choices=PUBLIC_SOUNDS, help="of the collection")
    parser.add_argument("--corpus", type=Path, nargs="?", help="a folder that may hold a copy of it")
    parser.add_argument("--downloads", type=Path, default=Path("data/downloads"), help="where it is kept otherwise")
    args = parser.parse_args()
    guard(args, beside=[args.ark.with_suffix(".scp")], ark="archive")
    files = PUBLIC_SOUNDS[args.name].files("train", args.corpus, args.downloads)
    keys = (f"{number}-{'_'.join(path.stem.split())}" for number, path in enumerate(files))
    write_archive(args.ark, ((key, read_sound(path, KEPT_RATE)[None]) for key, path in zip(keys, files, strict=True)))


if __name__ == "__main__":
    run_step(main)
