"""Lattices and alignments, held against the decoder's own lists, and read by Kaldi's programs."""

import gzip
from dataclasses import replace

import kaldialign
import numpy as np
import pytest

from helpers import speaker_of
from smallvoice.corpora.digit_sounds import DIGITS
from smallvoice.export.kaldi.decode import write_kaldi_files
from smallvoice.export.kaldi.lattice import AlignedPath, Piece, word_lattice
from smallvoice.export.kaldi.paths import Aligner, ranking_weights
from smallvoice.export.kaldi.transitions import Transitions
from smallvoice.graphs.compile import compile_graph
from smallvoice.lm.grammar import ngram_grammar
from smallvoice.lm.kneser_ney import word_loop
from smallvoice.model.acoustic import load_model
from smallvoice.recognition.recognizer import Recognizer
from smallvoice.search.align import align
from smallvoice.search.decoder import Decoding
from smallvoice.search.segments import unit_segments

DECODING = Decoding(lm_weight=20, penalty=1, beam=60, lattice_beam=15, nbest=12)
LATTICES, ALIGNMENTS = "'ark:gunzip -c lat.1.gz |'", "'ark:gunzip -c ali.1.gz |'"


@pytest.fixture(scope="module")
def decoded(model_file, child_utterances):
    """A child under men's monophones, who is misheard. OWE sounds like OH, so strings tie."""
    model = load_model(model_file)
    model = model.with_words({"OWE": model.lexicon["OH"]})
    speaker = speaker_of(model, child_utterances)
    graph = compile_graph(ngram_grammar(word_loop([*DIGITS, "OWE"])), model.lexicon, model.topology)
    return speaker, Recognizer(graph, DECODING).decode(speaker, speaker.initial_state())


@pytest.fixture
def write(decoded, child_utterances, tmp_path):
    def run(state=decoded[1], **changed):
        references = {key: tuple(words) for key, (words, _) in child_utterances.items()} | changed
        write_kaldi_files(tmp_path, decoded[0].model, {"kim": state}, lambda _: decoded[0], references, Decoding())
        return references

    return run


def table(text, symbols=None):
    names = dict(line.split()[::-1] for line in symbols.read_text().splitlines()) if symbols else {}
    return {key: tuple(names.get(n, n) for n in rest) for key, *rest in map(str.split, text.splitlines())}


def walks(lattice, state=0):
    if state == len(lattice) - 1:
        yield (), 0, 0
    for arc in lattice[state]:
        for rest, graph, acoustic in walks(lattice, arc.target):
            yield ((arc.word, arc.ids), *rest), graph + arc.graph, acoustic + arc.acoustic


def test_a_lattice_has_just_its_paths_at_their_costs_and_shares_their_ends(rng):
    def path(words):
        pieces = [Piece(word, (place,), 10.0 * place + ord(word)) for place, word in enumerate(words)]
        return AlignedPath(pieces, *rng.normal(size=2))

    paths = list(map(path, ["abcd", "axcd", "ybcd", "abcz", "yxcd"]))
    lattice = word_lattice(paths)
    found = {steps: costs for steps, *costs in walks(lattice)}
    assert found == {tuple(each[:2] for each in pieces): pytest.approx(costs) for pieces, *costs in paths}
    assert sum(map(len, lattice)) == 11


def test_the_alignments_cost_what_the_search_found(decoded):
    speaker, state = decoded
    model, gaps = speaker.model, []
    for key, speech in speaker.scored(state).items():
        scores, transitions = speech.scorer.log_likelihoods(), Transitions(model.topology, model.loops)
        aligner = Aligner(lambda words, key=key: speaker.graph(key, words), scores, model.loops, transitions, DECODING)
        paths = aligner.paths(state.hypotheses[key])
        gaps += [sum(each.acoustic for each in path.pieces) - path.acoustic for path in paths]
    assert len(gaps) > 40 and np.abs(gaps).max() < 0.5  # nats, of some ten thousand


def test_the_weights_are_read_from_the_lists(decoded):
    found = ranking_weights(decoded[1].hypotheses.values(), Decoding(lm_weight=7, penalty=-3))
    assert (found.lm_weight, found.penalty) == pytest.approx((20, 1))


def test_what_is_left_out_or_differs_is_named(decoded, write, tmp_path, caplog):
    first, second, *_ = lists = decoded[1].hypotheses
    write(
        replace(decoded[1], hypotheses={**lists, first: [], second: lists[second][::-1]}), **{second: (*DIGITS,) * 30}
    )
    assert f"lat.1.gz lacks {first}," in caplog.text and f"ali.1.gz lacks {second}," in caplog.text
    assert f"best paths in 1 of 7 utterances ({second})" in caplog.text
    assert list(table(gzip.decompress((tmp_path / "ali.1.gz").read_bytes()).decode())) == sorted(set(lists) - {second})


def test_kaldi_finds_the_same_best_paths_and_costs(kaldi, decoded, write, tmp_path):
    write()
    lists, words = decoded[1].hypotheses, tmp_path / "words.txt"
    best = table(kaldi(f"lattice-best-path --config=scale.conf {LATTICES} ark,t:-"), words)
    assert best == {key: own[0].words for key, own in lists.items()}
    nbest = f"lattice-to-nbest --config=scale.conf --n=99 {LATTICES} ark:-"
    strings = table(kaldi(f"{nbest} | nbest-to-linear ark:- ark:/dev/null ark,t:- ark,t:graph ark,t:acoustic"), words)
    costs = [table((tmp_path / name).read_text()) for name in ("graph", "acoustic")]
    found = {(key.rpartition("-")[0], own): [float(each[key][0]) for each in costs] for key, own in strings.items()}
    assert found == {
        (key, each.words): [
            pytest.approx(each.grammar + len(each.words), abs=0.01),
            pytest.approx(each.acoustic, abs=0.1),
        ]
        for key, own in lists.items()
        for each in own
    }


def test_another_weight_and_the_oracle_choose_as_they_would_from_the_lists(kaldi, decoded, write, tmp_path):
    references, lists = write(), decoded[1].hypotheses
    scaled = f"lattice-scale --inv-acoustic-scale=100 {LATTICES} ark:- | lattice-best-path ark:- ark,t:-"
    best = table(kaldi(scaled), tmp_path / "words.txt")
    assert best != {key: own[0].words for key, own in lists.items()}
    for key, own in lists.items():
        costs = {each.words: each.cost(100, 1) for each in own}
        assert costs[best[key]] == pytest.approx(min(costs.values()), abs=0.01)
    errors = table(kaldi(f"lattice-oracle {LATTICES} ark:text.int ark:/dev/null ark,t:-"))
    assert {key: int(count) for key, (count,) in errors.items()} == {
        key: min(kaldialign.edit_distance(references[key], each.words)["total"] for each in own)
        for key, own in lists.items()
    }


def segments_of(decoded, key, words):
    speaker, state = decoded
    graph, model = speaker.graph(key, words), speaker.model
    path = align(graph, speaker.scored(state)[key].scorer, model.loops, best_path=True, beam=1e5)
    return unit_segments(graph, path, model.topology), path.posteriors.owners


def test_kaldi_reads_the_phones_and_pdfs_of_the_references(kaldi, decoded, write, tmp_path):
    references = write()
    phones = table(kaldi(f"ali-to-phones --per-frame transitions.mdl {ALIGNMENTS} ark,t:-"), tmp_path / "phones.txt")
    pdfs = table(kaldi(f"ali-to-pdf transitions.mdl {ALIGNMENTS} ark,t:-"))
    agreement = []
    for key, words in references.items():
        segments, owners = segments_of(decoded, key, words)
        units = [each.unit for each in segments for _ in range(each.start, each.end)]
        agreement += [
            a == b
            for a, b in zip(
                zip(phones[key], map(int, pdfs[key]), strict=True), zip(units, owners, strict=True), strict=True
            )
        ]
    assert np.mean(agreement) > 0.97  # pauses weigh otherwise in the plain alignment


def test_kaldi_gives_the_words_their_times_and_confidences(kaldi, decoded, write):
    write()
    ctm = kaldi(f"lattice-to-ctm-conf --config=scale.conf --decode-mbr=false {LATTICES} -")
    rows, gaps = [line.split() for line in ctm.splitlines()], []
    for key, own in decoded[1].hypotheses.items():
        spoken = [each for each in segments_of(decoded, key, own[0].words)[0] if each.word >= 0]
        starts = {each.word: each.start / 100 for each in reversed(spoken)}
        gaps += [float(row[2]) - starts[n] for n, row in enumerate(row for row in rows if row[0] == key)]
    confidences = [float(row[5]) for row in rows]
    assert np.median(np.abs(gaps)) < 0.01 and min(confidences) < 0.7 and 0.99 < max(confidences) <= 1
