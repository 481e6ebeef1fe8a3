"""Train an acoustic model, or take part in its passes over the data. A training that was cut short resumes."""

import argparse
import logging
import shutil
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from smallvoice.adapt.cached import CachedFeatures
from smallvoice.adapt.registry import make_stage
from smallvoice.base.errors import InputError, mismatch
from smallvoice.building.belonging import check_features, states_digest
from smallvoice.building.examples import Aligner, TrainingSpeech
from smallvoice.building.parent import Parent, load_parent
from smallvoice.building.procedure import Procedure
from smallvoice.data.datadir import read_pitches
from smallvoice.data.dataset import DataSet, check_utterances, transcripts
from smallvoice.data.digests import Digests, digest_of_json
from smallvoice.frontend.settings import FrontEnd
from smallvoice.io.archive import Archive
from smallvoice.io.atomic import write_lines
from smallvoice.io.text import read_text
from smallvoice.lexicon.language import parse_language
from smallvoice.lexicon.lexicon import read_lexicon
from smallvoice.model.acoustic import AcousticModel, load_model, with_corpus_words
from smallvoice.recognition.model_file import save_model_file
from smallvoice.train.data.augmentation import Augmentation, own_sound_files
from smallvoice.train.data.teacher import Teacher
from smallvoice.train.network.hybrid import Hybrid
from smallvoice.train.passes import DamagedPass, Passes, Shard, ShardFinished
from smallvoice.train.registry import make_trainer
from smallvoice.train.tuning.fine_tune import FineTune
from smallvoice.workflow.encoders import with_recorded_weights
from smallvoice.workflow.session import MEMORY
from smallvoice.workflow.step import DATA, from_json, guard, read_set, run_step, step_parser, step_settings
from smallvoice.workflow.versions import version_of


def parse_arguments() -> argparse.Namespace:
    parser = step_parser(__doc__, data=DATA, ark="its features", lexicon="the lexicon", model="the file to write")
    parser.add_argument("--frontend", default="{}", metavar="JSON", help="how the features were made")
    parser.add_argument("--encoded", type=Path, nargs="*", default=[], metavar="ARK", help="an encoder's output")
    parser.add_argument("--aligner", type=Path, nargs="*", metavar="FILE", help="a model, its ARK, its encoded ARKs")
    parser.add_argument("--teacher", type=Path, nargs="*", metavar="FILE", help="a model, and its encoder's ARKs")
    parser.add_argument("--init", type=Path, nargs="?", metavar="MODEL", help="the parent, for the type fine_tune")
    parser.add_argument("--init-name", metavar="NAME", help="by which the model records its parent")
    parser.add_argument("--minutes", type=float, help="learn only from so many minutes of the set")
    parser.add_argument("--stage", action="append", default=[], metavar="JSON", help="normalises the speech first")
    parser.add_argument("--copy", action="append", default=[], metavar="JSON", help="an augmented copy of the speech")
    parser.add_argument("--sounds", type=Path, nargs="*", default=[], metavar="ARK", help="public ones, as NAME.ark")
    parser.add_argument("--pitch", type=Path, nargs="?", metavar="UTT2F0", help="for the stages")
    parser.add_argument(
        "--age-groups", type=float, nargs="+", action="extend", metavar="AGE", help="where each new group begins"
    )
    parser.add_argument("--shard", type=int, help="only make this shard of each pass, and write a note as MODEL")
    parser.add_argument("--shards", type=int, default=1, help="into which each pass is divided")
    parser.add_argument("--after", type=Path, nargs="*", default=[], metavar="NOTE", help="those of the shards")
    parser.add_argument("--language", metavar="CODE", help="by default that of the data directory")
    args = parser.parse_args()
    if args.init and args.aligner:
        parser.error("the model under --init aligns the speech; leave out --aligner")
    if (args.stage or args.encoded or args.aligner) and len(args.aligner or ()) < 2 and not args.init:
        parser.error("give --aligner a model and its features")
    if len(args.teacher or ()) == 1 or (args.teacher and not args.aligner):
        parser.error("give --teacher a model and its encoder's output, and give --aligner too")
    guard(args, model="model" if args.shard is None else "text")
    return args


def read_speech(args: argparse.Namespace) -> TrainingSpeech:
    data, aligner = read_set(args), None
    data = data.in_language(parse_language(args.language)) if args.language else data
    frontend = with_recorded_weights(step_settings(FrontEnd, args.frontend), args.encoded)
    pitches, keys = read_pitches(args.pitch) if args.pitch else {}, [u.id for u in data.utterances]
    check_features(args.ark, args.data, data, "--frontend", frontend)
    if args.pitch:
        check_utterances(args.pitch, pitches, args.data, keys)
    if args.encoded:
        check_utterances(args.encoded[0], Archive(*args.encoded).keys(), args.data, keys)
    if args.aligner:
        path, ark, *encoded = args.aligner
        model = with_corpus_words(load_model(path), args.lexicon)
        check_features(ark, args.data, data, path, with_recorded_weights(model.frontend, encoded))
        aligner = Aligner(model, CachedFeatures(Archive(ark), Archive(*encoded)))
    return TrainingSpeech(
        corpus=data,
        frontend=frontend,
        cached=CachedFeatures(Archive(args.ark), Archive(*args.encoded)),
        aligner=aligner,
        stages=[make_stage("stage", {"stage": from_json(text)}) for text in args.stage],
        pitches=pitches,
        augmentation=[step_settings(Augmentation, text) for text in args.copy],
        seed=from_json(args.settings).get("seed", 0),
        sounds={path.stem: path for path in args.sounds},
        teacher=read_teacher(args, aligner.model, keys) if args.teacher and aligner else None,
    )


def read_teacher(args: argparse.Namespace, aligner: AcousticModel, utterances: list[str]) -> Teacher:
    path, *arks = args.teacher
    model = load_model(path)
    if not model.encoder_network:
        raise InputError(
            f"{path}: it has no network over an encoder, so it cannot teach; name one like english-encoder"
        )
    if states_digest(model) != states_digest(aligner):
        raise mismatch(path, args.aligner[0], "their tied states differ", "name a teacher that learnt those states")
    with_recorded_weights(model.frontend, arks)  # which refuses the output of other weights
    check_utterances(arks[0], (encoded := Archive(*arks)).keys(), args.data, utterances)
    return Teacher(model.encoder_network, encoded)


def with_parent(args: argparse.Namespace, speech: TrainingSpeech, whole: DataSet) -> tuple[Parent, TrainingSpeech]:
    """Read the parent of a fine-tuning, and return the speech with that as its aligner.

    `whole` is the set before any cut, which the features are of.
    """
    sentences = transcripts(speech.corpus.utterances).values()
    parent = load_parent(args.init, args.init_name or args.init.name, args.lexicon, sentences)
    model = parent.model_file.acoustic
    check_features(args.ark, args.data, whole, args.init, with_recorded_weights(model.frontend, args.encoded))
    return parent, replace(speech, aligner=Aligner(model, speech.cached), reduction=model.reduction)


def work_folder(args: argparse.Namespace) -> Path:
    """Return the folder of the finished passes, named so that only the same training resumes from it."""
    settings, digests = from_json(args.settings), Digests(MEMORY)
    inputs = [*(sorted(args.data.glob("[!.]*")) if args.data.is_dir() else [args.data, *args.tables]), args.lexicon]
    inputs += filter(
        None, [args.ark, *args.encoded, *(args.aligner or ()), args.init, args.pitch, settings.pop("questions", None)]
    )
    inputs += args.teacher or ()
    inputs += [*args.sounds, *own_sound_files(step_settings(Augmentation, text) for text in args.copy)]
    version = version_of("train", {"stage": list(map(from_json, args.stage))})
    identity = [version, settings, args.frontend, args.stage, args.copy, args.age_groups, args.minutes]
    model_folder = args.model.parent if args.shard is None else args.model.parents[1]
    return model_folder / ".work" / digest_of_json([*identity, list(map(digests, inputs))])[:16]


def main() -> None:
    args = parse_arguments()
    trainer = make_trainer(from_json(args.settings), "--settings")
    if bool(args.init) != isinstance(trainer, FineTune):
        raise InputError("--init and the type fine_tune go together; give both")
    if args.teacher and not isinstance(trainer, Hybrid):
        raise InputError("--teacher: only the type network learns from one; leave it out")
    whole, folder = read_speech(args), work_folder(args)
    speech = whole.cut_to(args.minutes) if args.minutes else whole
    parent, speech = with_parent(args, speech, whole.corpus) if args.init else (None, speech)
    procedure = Procedure(trainer, args.age_groups or (), parent)
    lexicon = parent.model_file.acoustic.lexicon if parent else read_lexicon(args.lexicon, None, speech.corpus.language)
    if args.shard is not None:
        shard = Shard(args.shard, procedure.count_passes(speech.frontend))
        with suppress(ShardFinished, DamagedPass):  # the last job, which is alone, begins again after damage
            procedure.train(speech, lexicon, Passes(folder, args.workers, shard, args.shards))
        write_lines(args.model, [folder.name])
        return
    if other := [path for path in args.after if read_text(path).strip() != folder.name]:
        raise mismatch(other[0], args.model, "that shard is of another training", "leave it out")
    try:
        model_file = procedure.train(speech, lexicon, Passes(folder, args.workers))
    except DamagedPass as damage:
        logging.getLogger("smallvoice").warning("%s is missing or damaged, so the passes are made again", damage)
        shutil.rmtree(folder)
        model_file = procedure.train(speech, lexicon, Passes(folder, args.workers))
    save_model_file(args.model, model_file)
    for each in folder.parent.glob("[0-9a-f]" * 16):  # also those of trainings that were given up
        shutil.rmtree(each)
    with suppress(OSError):
        folder.parent.rmdir()


if __name__ == "__main__":
    run_step(main)
