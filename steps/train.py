"""Train an acoustic model, or take part in its passes over the data. A training that was cut short resumes."""

import argparse
import shutil
from contextlib import suppress
from pathlib import Path

from smallvoice.adapt.cached import CachedFeatures
from smallvoice.adapt.registry import make_stage
from smallvoice.building.examples import Aligner, TrainingSpeech
from smallvoice.building.procedure import Procedure
from smallvoice.frontend.settings import FrontEnd
from smallvoice.inference.model_file import save_model_file
from smallvoice.inference.usage import Usage
from smallvoice.io.archive import Archive
from smallvoice.io.atomic import write_lines
from smallvoice.io.datadir import read_data_dir, read_pitches
from smallvoice.io.lexicon import read_lexicon
from smallvoice.model.acoustic import load_model
from smallvoice.train.augmentation import Augmentation
from smallvoice.train.passes import Passes, Shard, ShardFinished
from smallvoice.train.registry import make_trainer
from smallvoice.workflow.encoders import with_recorded_weights
from smallvoice.workflow.step import from_json, run_step, step_parser, step_settings
from smallvoice.workflow.work_folder import work_folder


def parse_arguments() -> argparse.Namespace:
    parser = step_parser(
        __doc__, data="a data directory", ark="its features", lexicon="the lexicon", model="the file to write"
    )
    parser.add_argument("--frontend", default="{}", metavar="JSON", help="how the features were made")
    parser.add_argument("--encoded", type=Path, nargs="*", default=[], metavar="ARK", help="an encoder's output")
    parser.add_argument("--aligner", type=Path, nargs="+", metavar="FILE", help="a model, its ARK, its encoded ARKs")
    parser.add_argument("--stage", action="append", default=[], metavar="JSON", help="normalises the speech first")
    parser.add_argument("--copy", action="append", default=[], metavar="JSON", help="an augmented copy of the speech")
    parser.add_argument("--pitch", type=Path, metavar="UTT2F0", help="for the stages")
    parser.add_argument("--age-groups", type=float, nargs="+", metavar="AGE", help="where each new group begins")
    parser.add_argument("--usage", default="{}", metavar="JSON", help="the defaults of transcribe and align")
    parser.add_argument("--shards", type=int, default=1, help="into which each pass is divided")
    parser.add_argument(
        "--shard", nargs=3, metavar=("LAST_PASS", "SHARD", "DONE"), help="only take part, and write DONE"
    )
    args = parser.parse_args()
    if (args.stage or args.encoded or args.aligner) and len(args.aligner or ()) < 2:
        parser.error("give --aligner a model and its features")
    return args


def read_speech(args: argparse.Namespace) -> TrainingSpeech:
    aligner = None
    if args.aligner:
        model, ark, *encoded = args.aligner
        aligner = Aligner(load_model(model), CachedFeatures(Archive(ark), Archive(*encoded)))
    return TrainingSpeech(
        corpus=read_data_dir(args.data),
        frontend=with_recorded_weights(step_settings(FrontEnd, args.frontend), args.encoded),
        cached=CachedFeatures(Archive(args.ark), Archive(*args.encoded)),
        aligner=aligner,
        stages=[make_stage("stage", {"stage": from_json(text)}) for text in args.stage],
        pitches=read_pitches(args.pitch) if args.pitch else {},
        augmentation=[step_settings(Augmentation, text) for text in args.copy],
    )


def open_passes(args: argparse.Namespace) -> Passes:
    hmm = from_json(args.settings)
    inputs = [*sorted(args.data.glob("[!.]*")), args.ark, *args.encoded, args.lexicon, *(args.aligner or ())]
    inputs += [Path(path) for path in (args.pitch, hmm.get("questions")) if path]
    folder = work_folder(args.model, (hmm, args.frontend, args.stage, args.copy, args.age_groups), inputs)
    shard = Shard(int(args.shard[1]), int(args.shard[0]) + 1) if args.shard else None
    return Passes(folder, args.workers, shard, args.shards)


def main() -> None:
    args = parse_arguments()
    procedure = Procedure(make_trainer(from_json(args.settings), "--settings"), args.age_groups or ())
    speech, lexicon, usage = read_speech(args), read_lexicon(args.lexicon), step_settings(Usage, args.usage)
    passes = open_passes(args)
    if args.shard:
        with suppress(ShardFinished):
            procedure.train(speech, lexicon, passes, usage)
        write_lines(Path(args.shard[2]), [])
    else:
        save_model_file(args.model, procedure.train(speech, lexicon, passes, usage))
        shutil.rmtree(passes.folder.parent)


if __name__ == "__main__":
    run_step(main)
