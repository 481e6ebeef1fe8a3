"""Tune a pretrained Whisper or CTC model on a set. A training that was cut short resumes."""

from pathlib import Path

from smallvoice.building.tuned_weights import WeightsTuning, training_record
from smallvoice.data.datadir import audio_table
from smallvoice.data.digests import Digests, digest_of_json
from smallvoice.io.guard import check_outputs
from smallvoice.lexicon.language import parse_language
from smallvoice.pretrained.recogniser import recogniser_weights
from smallvoice.pretrained.tuning.files import COPIED_FILES, OWN_FILES
from smallvoice.train.data.augmentation import Augmentation, own_sound_files
from smallvoice.train.lora.course import Checkpoint
from smallvoice.train.lora.settings import Lora
from smallvoice.workflow.session import MEMORY
from smallvoice.workflow.step import DATA, Found, folders_among, guard, read_set, run_step, step_parser, step_settings
from smallvoice.workflow.versions import VERSIONS


def main() -> Found:
    parser = step_parser(__doc__, data=DATA, out="the folder of weights to write", table="that of the utterances")
    parser.add_argument("--init-name", metavar="NAME", help="by which the weights record their parent")
    parser.add_argument("--minutes", type=float, help="learn only from so many minutes of the set")
    parser.add_argument("--copy", action="append", default=[], metavar="JSON", help="an augmented copy of the speech")
    parser.add_argument("--sounds", type=Path, nargs="*", default=[], metavar="ARK", help="public ones, as NAME.ark")
    parser.add_argument("--language", metavar="CODE", help="by default that of the data directory")
    parser.add_argument("--name", required=True, metavar="NAME|DIR", help="the parent on the hub, or its folder")
    parser.add_argument("--weights", type=Path, nargs="*", default=[], metavar="FILE", help="files of that folder")
    args = parser.parse_args()
    folders_among(args.weights, [args.name], "--weights")
    weights, *texts = (args.out / name for name in (*OWN_FILES, *COPIED_FILES))
    guard(args, beside=texts, table="text")
    parent, settings = recogniser_weights(args.name), step_settings(Lora, args.settings)
    check_outputs([weights], parent.folder.iterdir(), kind="other")
    training_record(parent)  # so that a damaged one is refused now, and not at the end
    data, copies = read_set(args), [step_settings(Augmentation, each) for each in args.copy]
    data = data.in_language(parse_language(args.language)) if args.language else data

    speech = [audio_table(data, Digests(MEMORY)), [(u.id, u.speaker, u.text) for u in data.utterances]]
    given = [VERSIONS["lora"], parent.fingerprint, args.settings, args.copy, args.minutes, data.language.code]
    given += map(Digests(MEMORY), [*args.sounds, *own_sound_files(copies)])
    sounds = {path.stem: path for path in args.sounds}
    checkpoint = Checkpoint(args.table.with_name(".checkpoint"), digest_of_json([given, speech]))
    tuning = WeightsTuning(parent, args.init_name or args.name, settings, copies, args.minutes, sounds)
    tuning.run(data, args.out, args.table, checkpoint, args.workers)
    return Found({}, [str(path) for name in COPIED_FILES if (path := Path(args.out, name)).exists()])


if __name__ == "__main__":
    run_step(main)
