import math
import subprocess
import sys

import kaldifst
import pytest

from acceptors import sentences
from smallvoice.base.errors import InputError
from smallvoice.graphs.compile import compile_graph
from smallvoice.graphs.graph import searched_words
from smallvoice.graphs.language import read_grammar
from smallvoice.io.text import lexicon_key
from smallvoice.lexicon.lexicon import phones_of, read_lexicon
from smallvoice.lm.fst import Fst
from smallvoice.lm.grammar import Grammar
from smallvoice.lm.kneser_ney import kneser_ney
from smallvoice.lm.ngram import read_arpa, write_arpa
from smallvoice.model.topology import context_free_topology


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_an_ngram_grammar_matches_kaldis_arpa2fst(tmp_path, rng, order):
    text = [rng.choice(list("abc"), rng.integers(1, 6)).tolist() for _ in range(12)]
    write_arpa(tmp_path / "lm", kneser_ney(text, "abcd", order))
    (tmp_path / "words").write_text(
        "".join(f"{w} {n}\n" for n, w in enumerate(["<eps>", *"abcd", "#0", "<s>", "</s>"]))
    )
    # kaldilm and kaldifst each carry their own OpenFst, so they stay in separate processes.
    script = "import kaldilm; print(kaldilm.arpa2fst('lm', read_symbol_table='words', disambig_symbol='#0'))"
    printed = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True)
    peer = Grammar(tuple("abcd"), Fst.from_kaldi(kaldifst.compile(printed.stdout)))
    assert sentences(read_grammar("arpa", tmp_path / "lm"), 4) == pytest.approx(sentences(peer, 4), abs=1e-4)


def test_kaldis_sample_has_its_published_costs(real_data):
    found = sentences(read_grammar("arpa", real_data("formats/arpa/input.arpa")), 4)
    assert (found["b b b a"], found["a b"]) == pytest.approx((59.2649, 4.36082), abs=1e-3)


@pytest.mark.parametrize(
    ("name", "ngrams"),
    [("missing_backoffs.arpa", 7), ("unused_backoffs.arpa", 10), ("turtle.lm", 480), ("100.lm.gz", 2789)],
)
def test_public_arpa_files_compile(real_data, caplog, name, ngrams):
    path, lexicon = real_data("formats/arpa") / name, dict(read_lexicon(real_data("formats/lexicon/turtle.dic")))
    lexicon |= {"B": {("B", "IY"): 1.0}}
    assert len(read_arpa(path).probabilities) == ngrams
    topology = context_free_topology(dict.fromkeys(phones_of(lexicon), 3), short_pause=False)
    graph = compile_graph(read_grammar("arpa", path), lexicon, topology)
    assert searched_words(graph) == {word for word in graph.words if lexicon_key(word) in lexicon}
    assert ("<s> b b b" in caplog.text) == (name == "unused_backoffs.arpa")
    assert ("not in the lexicon" in caplog.text) == (name == "100.lm.gz")


def test_a_model_without_sentence_marks_is_refused(real_data):
    with pytest.raises(InputError, match="<s>"):
        read_arpa(real_data("formats/arpa/missing_bos.arpa"))


def test_a_model_whose_sentences_cannot_end_is_refused(tmp_path, lexicon, topology):
    (tmp_path / "lm").write_text(
        "\\data\\\n\\1-grams:\n-99 <s> -99\n-1 a -99\n-1 </s>\n\\2-grams:\n-1 <s> a\n-1 a a\n\\end\\\n"
    )
    with pytest.raises(InputError, match="can end"):
        compile_graph(read_grammar("arpa", tmp_path / "lm"), lexicon, topology)


def test_a_list_of_phrases(tmp_path):
    (tmp_path / "prompts").write_text("The cat.\n\nthe cat sat\nTHE CAT!\nA dog\n")
    expected = dict.fromkeys(["THE CAT", "THE CAT SAT", "A DOG"], math.log(3))
    assert sentences(read_grammar("phrases", tmp_path / "prompts"), 9) == pytest.approx(expected, abs=0.01)
    (tmp_path / "prompts").write_text("...\n")
    with pytest.raises(InputError, match="prompts: it allows nothing"):
        read_grammar("phrases", tmp_path / "prompts")
