"""Train an acoustic model, or make one shard of one of its passes. A training that was cut short resumes."""

import argparse
import logging
import shutil
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from smallvoice.adapt.registry import make_stage
from smallvoice.frontend.settings import FrontEnd
from smallvoice.io.archive import Archive
from smallvoice.io.atomic import write_lines
from smallvoice.io.datadir import read_data_dir, read_pitches
from smallvoice.io.dataset import DataSet, transcripts
from smallvoice.io.lexicon import describe_counts, missing_words, read_lexicon
from smallvoice.model.acoustic import Model, load_model
from smallvoice.train.age_groups import with_age_groups
from smallvoice.train.chunks import TrainingSet
from smallvoice.train.copies import Copy
from smallvoice.train.passes import Passes, Shard, ShardFinished
from smallvoice.train.reduction import learn_reduction
from smallvoice.train.registry import make_trainer
from smallvoice.use.system import Usage, make_system, save_system
from smallvoice.workflow.speakers import Cached
from smallvoice.workflow.step import from_json, run_step, step_parser, step_settings
from smallvoice.workflow.training import Source, training_speakers, work_folder
from smallvoice.workflow.versions import VERSIONS

log = logging.getLogger("smallvoice")


def parse_arguments() -> argparse.Namespace:
    parser = step_parser(
        __doc__, data="a data directory", ark="its features", lexicon="the lexicon", model="the file to write"
    )
    parser.add_argument("--frontend", default="{}", metavar="JSON", help="how the features were made")
    parser.add_argument("--encoded", type=Path, nargs="*", default=[], metavar="ARK", help="an encoder's output")
    parser.add_argument("--aligner", type=Path, nargs="+", metavar="FILE", help="a model, its ARK, its encoded ARKs")
    parser.add_argument("--stage", action="append", default=[], metavar="JSON", help="normalises the speech first")
    parser.add_argument("--copy", action="append", default=[], metavar="JSON", help="an altered copy to learn from too")
    parser.add_argument("--pitch", type=Path, metavar="UTT2F0", help="for the stages")
    parser.add_argument("--age-groups", type=float, nargs="+", metavar="AGE", help="where each new group begins")
    parser.add_argument("--usage", default="{}", metavar="JSON", help="the defaults of transcribe and align")
    parser.add_argument("--shards", type=int, default=1, help="into which each pass is divided")
    parser.add_argument("--shard", nargs=3, metavar=("PASS", "SHARD", "DONE"), help="make only this, and write DONE")
    args = parser.parse_args()
    if (args.stage or args.encoded or args.aligner) and len(args.aligner or ()) < 2:
        parser.error("give --aligner a model and its features")
    return args


def passes_for(args: argparse.Namespace) -> Passes:
    hmm = from_json(args.settings)
    inputs = [
        *sorted(args.data.glob("[!.]*")),
        args.ark,
        *args.encoded,
        args.lexicon,
        *(args.aligner or ()),
        args.pitch,
    ]
    inputs.append(Path(hmm["questions"]) if hmm.get("questions") else None)
    settings = repr((VERSIONS["train"], hmm, args.frontend, args.stage, args.copy, args.age_groups))
    shard = Shard(int(args.shard[0]), int(args.shard[1])) if args.shard else None
    return Passes(work_folder(args.model, settings, filter(None, inputs)), args.workers, shard, args.shards)


def train(args: argparse.Namespace, corpus: DataSet, source: Source) -> Model:
    lexicon, told = read_lexicon(args.lexicon), list(map(transcripts, source.groups))
    data = TrainingSet(told, source.examples, passes_for(args), source.aligner[0] if source.aligner else None)
    if not args.shard:
        if missing := missing_words((words for texts in told for words in texts.values()), lexicon):
            counts = describe_counts(missing)
            log.warning("%s lacks %d words, which train as garbage: %s", args.lexicon, len(missing), counts)
        log.info("passes already made: %d", len(list(data.passes.folder.glob("sum*"))))
    if source.frontend.encoder:
        reduction = learn_reduction(data, source.cached.encoded.__getitem__, source.frontend.encoder_dimensions)
        source = replace(source, reduction=reduction)
        data.load = source.examples
    model = make_trainer(from_json(args.settings), "--settings").train(source.frontend, lexicon, data)
    model = replace(model, reduction=source.reduction)
    ages = {u.id: corpus.ages[u.speaker] for u in corpus.utterances if u.speaker in corpus.ages}
    return with_age_groups(model, data, ages, args.age_groups) if args.age_groups else model


def main() -> None:
    args = parse_arguments()
    corpus = read_data_dir(args.data)
    source = Source(
        training_speakers(corpus),
        step_settings(FrontEnd, args.frontend),
        Cached(Archive(args.ark), Archive(*args.encoded)),
        (load_model(args.aligner[0]), Cached(Archive(args.aligner[1]), Archive(*args.aligner[2:])))
        if args.aligner
        else None,
        [make_stage("stage", {"stage": from_json(text)}) for text in args.stage],
        read_pitches(args.pitch) if args.pitch else {},
        [step_settings(Copy, text) for text in args.copy],
    )
    if args.shard:
        with suppress(ShardFinished):
            train(args, corpus, source)
        write_lines(Path(args.shard[2]), [])
        return
    model = train(args, corpus, source)
    made = {**model.training, **from_json(args.settings)}
    made |= {"stages": list(map(from_json, args.stage)), "copies": list(map(from_json, args.copy))}
    reference = source.measure_voices(model, args.workers) if model.projection is None else None
    usage, told = step_settings(Usage, args.usage), transcripts(corpus.utterances).values()
    save_system(args.model, make_system(replace(model, training=made, reference=reference), usage, told))
    shutil.rmtree(args.model.parent / ".work")


if __name__ == "__main__":
    run_step(main)
