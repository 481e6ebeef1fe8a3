"""Decode a set: plainly, or after applying one stage to the state of an earlier decode."""

from collections.abc import Iterator
from pathlib import Path

from smallvoice.adapt.cached import CachedFeatures, cached_speaker
from smallvoice.adapt.enrol import enrolled_part
from smallvoice.adapt.registry import make_stage
from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.state import State, load_states
from smallvoice.chain import Chain, Supervision
from smallvoice.errors import InputError, abridged
from smallvoice.io.archive import Archive
from smallvoice.io.datadir import read_data_dir, read_pitches
from smallvoice.io.dataset import transcripts
from smallvoice.io.drafts import read_drafts
from smallvoice.io.text import read_values
from smallvoice.lm.biased import GeneralLm
from smallvoice.model.acoustic import load_model, with_lexicon
from smallvoice.parallel import parallel_map
from smallvoice.recognizer import Recognizer
from smallvoice.redecoding import Redecoder, spoken_drafts
from smallvoice.search.decoder import Decoding
from smallvoice.search.graph import load_graph
from smallvoice.search.ngram import parse_arpa
from smallvoice.search.ngram_trie import ngram_trie
from smallvoice.search.timing import TimedWord, ctm_line
from smallvoice.workflow.decode_dir import join_shards, shard_folder, write_decode_dir
from smallvoice.workflow.encoders import with_recorded_weights
from smallvoice.workflow.step import from_json, run_step, step_parser, step_settings


def main() -> None:
    parser = step_parser(
        __doc__,
        model="a model file",
        graph="its graph",
        data="a data directory",
        ark="its features",
        pitch="its utt2f0",
        out="the decode directory to write",
    )
    parser.add_argument("--stage", metavar="JSON", help="a stage's settings; it continues from the parent of OUT")
    parser.add_argument(
        "--trained-on", type=Path, nargs="*", default=[], metavar="SPK2UTT", help="speakers that must not be tested"
    )
    parser.add_argument("--encoded", type=Path, nargs="*", default=[], metavar="ARK", help="an encoder's output")
    parser.add_argument("--drafts", type=Path, nargs=2, metavar=("JSONL", "ARPA"), help="for a second pass")
    parser.add_argument("--lexicon", type=Path, help="pronunciations to add to the model's")
    parser.add_argument("--shards", type=int, default=1, help="without --shard, join so many")
    parser.add_argument("--shard", type=int, help="decode only this shard of the speakers")
    args = parser.parse_args()
    if args.shards > 1 and args.shard is None:
        join_shards(args.out, args.shards)
        return

    speakers = read_data_dir(args.data).by_speaker()
    if shared := sorted(speakers.keys() & {name for path in args.trained_on for name in read_values(path)}):
        raise InputError(f"{args.model} was trained on {abridged(shared)} of {args.data}; test on another set")
    model = with_lexicon(load_model(args.model), args.lexicon)
    with_recorded_weights(model.frontend, args.encoded)
    cached, pitches = CachedFeatures(Archive(args.ark), Archive(*args.encoded)), read_pitches(args.pitch)
    recognizer = Recognizer(load_graph(args.graph), step_settings(Decoding, args.settings))
    if args.drafts:
        drafts, new_words = spoken_drafts(read_drafts(args.drafts[0]), model)
        model = model.with_words(new_words)
        redecoder = Redecoder(GeneralLm(ngram_trie(parse_arpa(args.drafts[1]))), recognizer.decoding)
    stages = [make_stage("stage", {"stage": from_json(args.stage)})] if args.stage else []
    previous = load_states(args.out.parent / "state.npz") if stages else {}

    def group() -> Iterator[Speaker]:
        for name, utterances in speakers.items():
            speaker = cached_speaker(model, utterances, cached, pitches)
            yield enrolled_part(speaker, previous[name])[0] if previous[name].enrolled else speaker

    chain = Chain(stages, group)

    def recognise(name: str) -> tuple[str, State, dict[str, list[TimedWord]]]:
        speaker = cached_speaker(model, speakers[name], cached, pitches)
        start = previous[name] if stages else speaker.initial_state()
        supervision = Supervision(recognizer, references=transcripts(speakers[name]))
        state = recognizer.decode(speaker, chain.run(speaker, start, supervision))
        if args.drafts:
            state = redecoder.decode(speaker, state, drafts)
        return name, state, recognizer.timed_words(speaker, state)

    states: dict[str, State] = {}
    ctm: list[str] = []
    names = list(speakers)[args.shard or 0 :: args.shards]
    for name, state, words in parallel_map(recognise, names, args.workers, unit="speakers"):
        states[name] = state
        ctm += [ctm_line(key, word) for key, timed in words.items() for word in timed]
    write_decode_dir(args.out if args.shard is None else shard_folder(args.out, args.shard), states, ctm)


if __name__ == "__main__":
    run_step(main)
