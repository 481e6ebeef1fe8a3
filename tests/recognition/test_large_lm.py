"""A large n-gram model in a model file, under `--lm`, and in a recipe's graph step."""

import itertools
import math
import subprocess
import sys

import pytest

from smallvoice.corpora.digit_sounds import PRONUNCIATIONS
from smallvoice.graphs.graph import TreeGraph, load_graph
from smallvoice.lm.ngram import BEGIN, END, NEVER, NgramModel, write_arpa
from smallvoice.recognition.model_file import load_model_file, save_model_file, with_language
from smallvoice.workflow.resources import PIPELINE


@pytest.fixture(scope="module")
def language(tmp_path_factory):
    """An ARPA file in lower case with over 100,000 bigrams, and the lexicon of its words that are no digits."""
    folder, digits = tmp_path_factory.mktemp("lm"), {word.lower(): phones for word, phones in PRONUNCIATIONS.items()}
    triples = itertools.islice(itertools.product(digits.values(), repeat=3), 320)
    others = {f"w{number}": " K K K ".join(triple) for number, triple in enumerate(triples)}
    unigrams = {(word,): -math.log10(12) for word in [*digits, END]} | {(word,): -6.0 for word in others}
    bigrams = dict.fromkeys(itertools.product(others, repeat=2), -3.0)
    write_arpa(folder / "lm.arpa", NgramModel(2, {(BEGIN,): NEVER} | unigrams | bigrams, {}))
    (folder / "lexicon.txt").write_text("".join(f"{word} {phones}\n" for word, phones in others.items()))
    return folder / "lm.arpa", folder / "lexicon.txt"


@pytest.fixture(scope="module")
def packed(model_file, language):
    path = language[0].with_name("model.npz")
    save_model_file(path, with_language(load_model_file(model_file), *language), compact=True)
    return path


def heard(output):
    return [tuple(line.upper().split()[1:]) for line in output.splitlines()]


def test_the_words_are_found_with_the_lm_inside_or_outside(
    cli, model_file, language, packed, recordings, child_utterances
):
    status, output, messages = cli("transcribe", packed, recordings)
    right = sum(found == words for found, (words, _) in zip(heard(output), child_utterances.values(), strict=True))
    assert (status, messages) == (0, "") and right >= 6 and output.islower()
    assert cli("transcribe", model_file, recordings, "--lm", language[0], "--lexicon", language[1]) == (0, output, "")


def test_new_words_join_a_packed_lm(cli, packed, recordings, child_utterances, tmp_path):
    word = next(iter(child_utterances.values()))[0][0]
    (tmp_path / "more").write_text(f"{word} K K K K\nSAME {PRONUNCIATIONS[word]}\n")
    assert heard(cli("transcribe", packed, recordings, "--lexicon", tmp_path / "more")[1])[0][0] == "SAME"


def test_the_graph_step_builds_a_tree(model_file, language, tmp_path):
    arguments = [model_file, language[0], tmp_path / "graph.npz", "--lexicon", language[1]]
    done = subprocess.run([sys.executable, PIPELINE / "steps/graph.py", *arguments], capture_output=True, text=True)
    assert done.returncode == 0 and "not in the lexicon" not in done.stderr
    assert isinstance(graph := load_graph(tmp_path / "graph.npz"), TreeGraph) and "w319" in graph.words


def test_the_step_pack_makes_a_smaller_file_that_hears_the_same(
    cli, model_file, language, packed, recordings, tmp_path
):
    step = [sys.executable, PIPELINE / "steps/pack.py", model_file, language[0], tmp_path / "small.npz"]
    subprocess.run([*step, "--lexicon", language[1]], check=True)
    assert (tmp_path / "small.npz").stat().st_size < packed.stat().st_size
    assert cli("transcribe", tmp_path / "small.npz", recordings) == cli("transcribe", packed, recordings)
