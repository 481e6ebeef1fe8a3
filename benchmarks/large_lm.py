"""Read a large n-gram model, build its graph, and decode with it on one core.

    python benchmarks/large_lm.py MODEL ARPA LEXICON DATA [--every N] [--search BEAM:MAX_ACTIVE...]

MODEL is a trained phone model, LEXICON has the words of ARPA, and DATA has transcripts. The search is timed apart from
the features and the states' scores. There is no adaptation, and the settings are those of the model's `usage`.
"""

import argparse
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from smallvoice.data.dataset import transcripts
from smallvoice.data.sources import inspect_all
from smallvoice.graphs.tree_graph import tree_graph
from smallvoice.lm.ngram import parse_arpa
from smallvoice.lm.ngram_trie import ngram_trie, pack, unpack
from smallvoice.model.acoustic import with_lexicon
from smallvoice.recognition.model_file import load_model_file
from smallvoice.scoring.wer import count_errors, total
from smallvoice.search.decoder import Decoder, Decoding
from smallvoice.workflow.step import peak_megabytes


@contextmanager
def timed(work: str) -> Iterator[None]:
    started = time.process_time()
    yield
    print(f"{work}: {time.process_time() - started:.1f} CPU s, at most {peak_megabytes():.0f} MB so far", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for name in ("model", "arpa", "lexicon", "data"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth utterance")
    parser.add_argument("--search", nargs="*", default=[], metavar="BEAM:MAX_ACTIVE", help="further beams to try")
    args = parser.parse_args()
    model_file = load_model_file(args.model)
    model = with_lexicon(model_file.acoustic, args.lexicon)
    with timed("reading the ARPA file"):
        trie = ngram_trie(parse_arpa(args.arpa))
    with timed("building the graph"):
        graph = tree_graph(trie, model.lexicon, model.topology)
    packed = pack(trie)
    with timed("unpacking the LM of a model file"):
        unpack(packed)
    print(f"{len(graph.words)} words, {sum(trie.sizes[1:])} n-grams, {len(packed) / 1e6:.2f} MB packed")

    rate, scores, references, seconds = model.frontend.sample_rate, [], [], 0.0
    with timed("features and scores"):
        for utterances in inspect_all([args.data], []).by_speaker().values():
            waveforms = {u.id: u.samples(rate) for u in utterances[:: args.every]}
            seconds += sum(map(len, waveforms.values())) / rate
            speaker, state = model_file.make_speaker("", waveforms, [])
            for key, each in speaker.scored(state).items():
                scores.append(each.scorer.log_likelihoods())
                references.append(transcripts(utterances)[key])
    print(f"{seconds:.0f} s of speech, {sum(map(len, references))} words")

    default = Decoding(**model_file.usage.decoding(grammar=False))
    Decoder(graph, model.loops, default).decode(scores[0])  # which loads or compiles the kernels
    for search in [f"{default.beam:g}:{default.max_active}", *args.search]:
        beam, max_active = search.split(":")
        settings = default.model_copy(update={"beam": float(beam), "max_active": int(max_active)})
        decoder, started = Decoder(graph, model.loops, settings), time.process_time()
        found = [decoder.decode(each)[0][0] for each in scores]
        speed = seconds / (time.process_time() - started)
        errors = total(count_errors(words, best.words) for words, best in zip(references, found, strict=True)).count
        cost = sum(best.cost(settings.lm_weight, settings.penalty) for best in found)
        print(
            f"search {search}: {speed:.0f} times real time, WER {100 * errors / sum(map(len, references)):.1f}, "
            f"total cost {cost:.0f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
