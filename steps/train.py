"""Train an acoustic model."""

import argparse
import logging
from dataclasses import replace
from pathlib import Path

import numpy as np

from smallvoice.adapt.reference import Profile, make_reference, profile
from smallvoice.adapt.registry import make_stage
from smallvoice.adapt.state import State
from smallvoice.frontend.cepstra import spectrogram, static_features
from smallvoice.frontend.dynamics import normalise
from smallvoice.frontend.settings import Adjustment, FrontEnd
from smallvoice.io.archive import Archive
from smallvoice.io.datadir import read_data_dir, read_pitches
from smallvoice.io.dataset import Utterance, transcripts
from smallvoice.io.lexicon import describe_counts, missing_words, read_lexicon
from smallvoice.model.acoustic import Model, load_model
from smallvoice.model.reference import Reference
from smallvoice.parallel import parallel_map
from smallvoice.recognizer import learn_from_transcripts
from smallvoice.train.age_groups import with_age_groups
from smallvoice.train.baum_welch import align_with
from smallvoice.train.examples import Example, TrainingSet
from smallvoice.train.registry import make_trainer
from smallvoice.train.triphone import Triphone
from smallvoice.use.system import Usage, make_system, save_system
from smallvoice.workflow.speakers import cached_speaker
from smallvoice.workflow.step import from_json, run_step, step_parser, step_settings

log = logging.getLogger("smallvoice")
_MEASURED_SPEAKERS, _MEASURED_UTTERANCES = 40, 160


def parse_arguments() -> argparse.Namespace:
    parser = step_parser(
        __doc__, data="a data directory", ark="its features", lexicon="the lexicon", model="the file to write"
    )
    parser.add_argument("--frontend", default="{}", metavar="JSON", help="how the features were made")
    parser.add_argument("--aligner", type=Path, nargs=2, metavar=("MODEL", "ARK"), help="and its features of DATA")
    parser.add_argument("--stage", action="append", default=[], metavar="JSON", help="normalises the speech first")
    parser.add_argument("--pitch", type=Path, metavar="UTT2F0", help="for the stages")
    parser.add_argument("--age-groups", type=float, nargs="+", metavar="AGE", help="where each new group begins")
    parser.add_argument("--usage", default="{}", metavar="JSON", help="the defaults of transcribe and align")
    args = parser.parse_args()
    if args.stage and not args.aligner:
        parser.error("--stage needs --aligner")
    return args


def estimate_adjustments(
    args: argparse.Namespace, aligner: Model, groups: list[list[Utterance]]
) -> dict[str, Adjustment]:
    """Apply the stages under the aligner, with the transcripts for hypotheses."""
    stages = [make_stage("stage", {"stage": from_json(text)}) for text in args.stage]
    archive, pitches = Archive(args.aligner[1]), read_pitches(args.pitch) if args.pitch else {}

    def adjust(utterances: list[Utterance]) -> dict[str, Adjustment]:
        speaker = cached_speaker(aligner, utterances, archive, pitches)
        state, notes = learn_from_transcripts(speaker, speaker.initial_state(), stages, transcripts(utterances))
        log.info("%s: median warp %.2f", speaker.id, np.median([each.warp for each in state.adjustments.values()]))
        for note in notes:
            log.info("%s: %s", note.subject, note.event)
        return dict(state.adjustments)

    found = parallel_map(adjust, groups, args.workers, unit="speakers normalised")
    return {key: adjustment for adjustments in found for key, adjustment in adjustments.items()}


def load_statics(
    groups: list[list[Utterance]], frontend: FrontEnd, ark: Path, adjustments: dict[str, Adjustment]
) -> dict[str, np.ndarray]:
    """Normalised static features by utterance: from the archive, or from the audio where they are adjusted."""
    archive = Archive(ark)

    def statics(u: Utterance) -> np.ndarray:
        if u.id not in adjustments:
            return archive[u.id]
        return static_features(spectrogram(u.samples(frontend.sample_rate), frontend), frontend, adjustments[u.id])

    return {
        u.id: frames
        for utterances in groups
        for u, frames in zip(utterances, normalise(list(map(statics, utterances)), frontend), strict=True)
    }


def measure_voices(
    model: Model, groups: list[list[Utterance]], adjustments: dict[str, Adjustment], args: argparse.Namespace
) -> Reference | None:
    """From a sample of the speakers and of their utterances."""
    archive, groups = Archive(args.ark), groups[:: -(-len(groups) // _MEASURED_SPEAKERS)]

    def measure(utterances: list[Utterance]) -> Profile | None:
        few = utterances[: _MEASURED_UTTERANCES // len(groups)]
        state = State({u.id: adjustments.get(u.id, Adjustment()) for u in few})
        return profile(cached_speaker(model, few, archive, {}), state.supervised_by(transcripts(few)))

    profiles = list(filter(None, parallel_map(measure, groups, args.workers)))
    return make_reference(profiles) if profiles else None


def main() -> None:
    args = parse_arguments()
    trainer, frontend = make_trainer(from_json(args.settings), "--settings"), step_settings(FrontEnd, args.frontend)
    lexicon, corpus = read_lexicon(args.lexicon), read_data_dir(args.data)
    groups = list(corpus.by_speaker().values())
    aligner = load_model(args.aligner[0]) if args.aligner else None
    adjustments = estimate_adjustments(args, aligner, groups) if aligner and args.stage else {}
    statics = load_statics(groups, frontend, args.ark, adjustments)
    data = TrainingSet(
        ([Example(key, words, statics[key]) for key, words in transcripts(group).items()] for group in groups),
        args.workers,
    )
    if missing := missing_words((example.words for example in data.examples), lexicon):
        log.warning(
            "%s lacks %d words, which train as garbage: %s", args.lexicon, len(missing), describe_counts(missing)
        )
    if aligner and isinstance(trainer, Triphone):
        if aligner.frontend != frontend:
            statics = load_statics(groups, aligner.frontend, args.aligner[1], adjustments)
        align_with(aligner, data, statics)
    model = trainer.train(frontend, lexicon, data)
    if args.age_groups:
        ages = {u.id: corpus.ages[u.speaker] for u in corpus.utterances if u.speaker in corpus.ages}
        model = with_age_groups(model, data, ages, args.age_groups)
    if model.projection is None:
        model = replace(model, reference=measure_voices(model, groups, adjustments, args))
    made = {**model.training, **from_json(args.settings), "stages": list(map(from_json, args.stage))}
    usage, told = step_settings(Usage, args.usage), transcripts(corpus.utterances).values()
    save_system(args.model, make_system(replace(model, training=made), usage, told))


if __name__ == "__main__":
    run_step(main)
