"""Decode a set: plainly, or after applying one stage to the state of an earlier decode."""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from smallvoice.adapt.cached import CachedFeatures, cached_speaker
from smallvoice.adapt.enrol import enrolled_part
from smallvoice.adapt.registry import incompatibility, make_stage
from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.state import Note, State, load_states
from smallvoice.adapt.tune import Tune
from smallvoice.base.errors import InputError, abridged, mismatch
from smallvoice.base.parallel import parallel_map
from smallvoice.building.belonging import check_features, check_graph, check_states, gaussians_digest
from smallvoice.data.datadir import read_pitches
from smallvoice.data.dataset import DataSet, check_utterances, transcripts
from smallvoice.graphs.graph import load_graph
from smallvoice.io.archive import Archive
from smallvoice.io.drafts import read_drafts
from smallvoice.io.text import read_text, read_values
from smallvoice.lm.biased import GeneralLm
from smallvoice.lm.ngram import parse_arpa
from smallvoice.lm.ngram_trie import ngram_trie
from smallvoice.model.acoustic import AcousticModel, with_corpus_words, with_lexicon
from smallvoice.recognition.chain import Chain, Supervision
from smallvoice.recognition.last_pass import last_pass
from smallvoice.recognition.model_file import load_model_file
from smallvoice.recognition.recognizer import Recognizer
from smallvoice.recognition.redecoding import Redecoder, spoken_drafts
from smallvoice.recognition.usage import Timing
from smallvoice.results.decode_dir import DECODE_FILES, write_decode_dir
from smallvoice.results.sweep import choice_of, tuned
from smallvoice.search.decoder import Decoding
from smallvoice.search.timing import TimedWord, ctm_line
from smallvoice.workflow.encoders import with_recorded_weights
from smallvoice.workflow.step import DATA, folder_of, from_json, guard, read_set, run_step, step_parser, step_settings


def parse_arguments() -> argparse.Namespace:
    parser = step_parser(
        __doc__,
        model="a model file",
        graph="its graph",
        data=DATA,
        ark="its features",
        pitch="its utt2f0",
        out="the decode directory to write",
    )
    files: dict[str, Any] = {"type": Path, "nargs": "*", "default": []}
    parser.add_argument("--stage", metavar="JSON", help="a stage's settings")
    parser.add_argument("--timing", default="{}", metavar="JSON", help="the keys of a usage that time the words")
    parser.add_argument("--previous", type=Path, nargs="?", help="the state.npz before it; default: that above OUT")
    parser.add_argument("--trained-on", **files, metavar="SPK2UTT", help="speakers that must not be tested")
    parser.add_argument("--encoded", **files, metavar="ARK", help="an encoder's output")
    parser.add_argument("--drafts", **files, metavar="FILE", help="for a second pass: drafts, and an ARPA file")
    parser.add_argument("--words", type=Path, metavar="LEXICON", help="the corpus's; default: that beside DATA")
    parser.add_argument("--lexicon", type=Path, nargs="?", help="pronunciations to add to the model's")
    parser.add_argument("--sweep", type=Path, nargs="?", help="a dev set's sweep.tsv, whose best weights are taken")
    parser.add_argument("--shard", type=int, default=0, help="decode only this shard of the speakers")
    parser.add_argument("--shards", type=int, default=1, help="of so many")
    parser.add_argument("--join", **files, metavar="FILE", help="only join shards: each one's state.npz and hyp.ctm")
    args = parser.parse_args()
    if len(args.drafts) not in (0, 2):
        parser.error("give --drafts the drafts and an ARPA file")
    if args.stage and not args.previous:
        args.previous = args.out.parent / "state.npz"
    if not args.words and (beside := folder_of(args.data).resolve().parent / "lexicon.txt").is_file():
        args.words = beside
    guard(args, beside=[args.out / name for name in DECODE_FILES])
    return args


def read_states(path: Path, args: argparse.Namespace, model: AcousticModel, data: DataSet) -> dict[str, State]:
    check_states(path, args.model, model)
    states = load_states(path)
    check_utterances(
        args.data, [u.id for u in data.utterances], path, [k for s in states.values() for k in s.adjustments]
    )
    return states


def join_shards(args: argparse.Namespace, model: AcousticModel, data: DataSet) -> None:
    shards = dict.fromkeys(path.parent for path in args.join)
    states = {
        name: state for shard in shards for name, state in read_states(shard / "state.npz", args, model, data).items()
    }
    check_utterances(args.join[0], states, args.data, data.by_speaker())
    ctm = (line for shard in shards for line in read_text(shard / "hyp.ctm").splitlines())
    write_decode_dir(args.out, states, ctm, gaussians_digest(model))


def main() -> None:
    args = parse_arguments()
    data, model_file = read_set(args), load_model_file(args.model)
    timing = step_settings(Timing, args.timing).model_dump(exclude_unset=True)
    model_file, model = model_file.with_usage(model_file.usage.model_copy(update=timing)), model_file.acoustic
    if args.join:
        join_shards(args, model, data)
        return

    speakers, keys = data.by_speaker(), [u.id for u in data.utterances]
    if shared := sorted(speakers.keys() & {name for path in args.trained_on for name in read_values(path)}):
        raise InputError(f"{args.model} was trained on {abridged(shared)} of {args.data}; test on another set")
    model, graph = with_lexicon(with_corpus_words(model, args.words), args.lexicon), load_graph(args.graph)
    with_recorded_weights(model.frontend, args.encoded)
    cached, pitches = CachedFeatures(Archive(args.ark), Archive(*args.encoded)), read_pitches(args.pitch)
    check_graph(args.graph, graph, args.model, model)
    check_features(args.ark, args.data, data, args.model, model.frontend)
    check_utterances(args.pitch, pitches, args.data, keys)
    if args.encoded:
        check_utterances(args.encoded[0], cached.encoded.keys(), args.data, keys)
    recognizer = Recognizer(graph, tuned(given := step_settings(Decoding, args.settings), args.sweep))
    redecoder = None
    if args.drafts:
        drafts, new_words = spoken_drafts(read_drafts(args.drafts[0]), model)
        check_utterances(args.drafts[0], drafts, args.data, keys)
        model = model.with_words(new_words)
        redecoder = Redecoder(GeneralLm(ngram_trie(parse_arpa(args.drafts[1]))), recognizer.decoding, drafts)
    stages = [make_stage("stage", {"stage": from_json(args.stage)})] if args.stage else []
    for stage in stages:
        if reason := incompatibility(stage, model.frontend, model.projection is not None, bool(model.age_groups)):
            raise mismatch("--stage", args.model, f"the stage {reason}", "change one of them")
    previous = read_states(args.previous, args, model, data) if stages else {}
    if stages:
        check_utterances(args.previous, previous, args.data, speakers)

    def group() -> Iterator[Speaker]:
        for name, utterances in speakers.items():
            speaker = cached_speaker(model, utterances, cached, pitches)
            yield enrolled_part(speaker, previous[name])[0] if previous[name].enrolled else speaker

    tuning = next((stage for stage in stages if isinstance(stage, Tune)), None)
    if tuning and not args.sweep:
        raise InputError("the stage tune needs --sweep; give it a dev set's sweep.tsv")
    chain = Chain(() if tuning else stages, group)

    def recognise(name: str) -> tuple[str, State, dict[str, list[TimedWord]]]:
        speaker = cached_speaker(model, speakers[name], cached, pitches)
        start = previous[name] if stages else model_file.initial_state(speaker.recordings)
        supervision = Supervision(recognizer, references=transcripts(speakers[name]))
        state = chain.run(speaker, start, supervision)
        if tuning:
            state = replace(state, hypotheses={}).noting(Note(name, choice_of(given, args.sweep, tuning.set)))
        state, timed = last_pass(model_file, recognizer, speaker, state, redecoder, with_measures=False)
        return name, state, {key: each.words for key, each in timed.items()}

    states: dict[str, State] = {}
    ctm: list[str] = []
    names = list(speakers)[args.shard :: args.shards]
    for name, state, words in parallel_map(recognise, names, args.workers, unit="speakers"):
        states[name] = state
        ctm += [ctm_line(key, word) for key, timed in words.items() for word in timed]
    write_decode_dir(args.out, states, ctm, gaussians_digest(model))


if __name__ == "__main__":
    run_step(main)
