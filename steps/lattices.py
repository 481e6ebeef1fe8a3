"""Write a decode's lattices, and the alignments of its references, for Kaldi's programs."""

from pathlib import Path

from smallvoice.adapt.cached import CachedFeatures, cached_speaker
from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.state import load_states
from smallvoice.building.belonging import check_features, check_states
from smallvoice.data.datadir import read_pitches
from smallvoice.data.dataset import check_utterances, transcripts
from smallvoice.export.kaldi import ALIGNMENTS, LATTICES, TEXT_FILES
from smallvoice.export.kaldi.decode import write_kaldi_files
from smallvoice.io.archive import Archive
from smallvoice.io.guard import check_outputs
from smallvoice.model.acoustic import load_model, with_corpus_words, with_lexicon
from smallvoice.search.decoder import Decoding
from smallvoice.workflow.encoders import with_recorded_weights
from smallvoice.workflow.step import DATA, guard, read_set, run_step, step_parser, step_settings


def main() -> None:
    parser = step_parser(
        __doc__,
        model="the decode's model file",
        state="its state.npz",
        data=DATA,
        ark="its features",
        pitch="its utt2f0",
        out="the folder to write to",
    )
    parser.add_argument("--encoded", type=Path, nargs="*", default=[], metavar="ARK", help="an encoder's output")
    parser.add_argument("--words", type=Path, metavar="LEXICON", help="the corpus's")
    parser.add_argument("--lexicon", type=Path, nargs="?", help="pronunciations to add to the model's")
    args = parser.parse_args()
    guard(args, beside=[args.out / name for name in TEXT_FILES])
    check_outputs([args.out / LATTICES, args.out / ALIGNMENTS], [], kind="gzip")
    model = with_lexicon(with_corpus_words(load_model(args.model), args.words), args.lexicon)
    data = read_set(args).in_language(model.language)
    check_states(args.state, args.model, model)
    check_features(args.ark, args.data, data, args.model, model.frontend)
    with_recorded_weights(model.frontend, args.encoded)
    states, speakers, pitches = load_states(args.state), data.by_speaker(), read_pitches(args.pitch)
    decoded = [key for state in states.values() for key in state.adjustments]
    check_utterances(args.data, [u.id for u in data.utterances], args.state, decoded)
    check_utterances(args.data, speakers, args.state, states)
    cached = CachedFeatures(Archive(args.ark), Archive(*args.encoded))

    def speaker_of(name: str) -> Speaker:
        return cached_speaker(model, speakers[name], cached, pitches)

    decoding = step_settings(Decoding, args.settings)
    write_kaldi_files(args.out, model, states, speaker_of, transcripts(data.utterances), decoding, args.workers)


if __name__ == "__main__":
    run_step(main)
