import itertools
import math
import re

import numpy as np
import pytest

from acceptors import sentences
from smallvoice.base.errors import InputError
from smallvoice.graphs.compile import compile_graph
from smallvoice.graphs.language import read_grammar
from smallvoice.search.decoder import Decoder, Decoding


@pytest.fixture
def grammar(tmp_path):
    def read(text):
        (tmp_path / "g.gram").write_text(f"#JSGF V1.0;\ngrammar g;\n{text}")
        return read_grammar("grammar", tmp_path / "g.gram")

    return read


def random_expression(rng, depth):
    """The same language in JSGF and as a regular expression."""
    if not depth:
        return (rng.choice(["a", "b"]),) * 2
    (one, first), (other, second) = random_expression(rng, depth - 1), random_expression(rng, rng.integers(depth))
    return [
        (f"({one} {other})", f"(?:{first}{second})"),
        (f"(/3/ {one} | /1/ {other})", f"(?:{first}|{second})"),
        (f"[{one}] {other}", f"(?:{first})?{second}"),
        (f"({one})*", f"(?:{first})*"),
        (f"({one})+ {other}", f"(?:{first})+{second}"),
    ][rng.integers(5)]


@pytest.mark.parametrize("seed", range(25))
def test_random_grammars_match_pythons_regular_expressions_and_compile(grammar, lexicon, topology, seed):
    rng = np.random.default_rng(seed)
    text, pattern = random_expression(rng, 3)
    strings = ("".join(letters) for n in range(6) for letters in itertools.product("ab", repeat=n))
    read = grammar(f"public <s> = {text};")
    assert {s.replace(" ", "").lower() for s in sentences(read, 5)} == {s for s in strings if re.fullmatch(pattern, s)}
    decoder = Decoder(compile_graph(read, lexicon, topology), np.full(topology.pdfs, 0.5), Decoding(beam=99))
    hypotheses, complete = decoder.decode(rng.normal(0, 9, (20, topology.pdfs)))
    assert complete and all(re.fullmatch(pattern, "".join(h.words).lower()) for h in hypotheses)


def test_weights_tags_quotes_and_special_rules(grammar):
    found = sentences(grammar('public <s> = /6/ a {x\\}} | /2/ "new york" <NULL> | /0/ b | /2/ c <VOID>; // d'), 3)
    assert found == pytest.approx({"A": -math.log(0.6), "NEW YORK": -math.log(0.2)}, abs=0.01)


def test_case_and_punctuation_make_no_rival_words(grammar):
    assert set(sentences(grammar("public <s> = One , two ! | one Two;"), 4)) == {"ONE TWO"}


def test_right_recursion(grammar):
    found = sentences(grammar("public <s> = <list> end; <list> = a [and <g.list>];"), 6)
    assert set(found) == {"A END", "A AND A END", "A AND A AND A END"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("public <s> = <s> a | a;", "g.gram:3: <s> uses itself"),
        ("public <s> = a <s> b | c;", "uses itself"),
        ("public <s> = a <s>;", "allows nothing"),
        ("public <s> = <colur>;\n<colour> = red;", "g.gram:3: unknown rule 'colur'; did you mean 'colour'?"),
        ("public <s> = (a | b;", "g.gram:3: expected ')'"),
        ("public <s> = a | ;", "expected a word"),
        ("public <s> = a", "expected ';'"),
        ("public <s> = /x/ a;", "a weight"),
        ("<s> = a;", "no public rule"),
        ("public <s> = a;\n<s> = b;", "also defined"),
        ("import <other.*>; public <s> = a;", "put other.gram in"),
        pytest.param(f"public <s> = {'(' * 500}a{')' * 500};", "nested brackets", id="deep"),
    ],
)
def test_invalid_grammars_are_refused(grammar, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        grammar(text)


@pytest.mark.parametrize(
    ("name", "allowed", "forbidden"),
    [
        ("goforward", ["go forward ten meters", "go backward two"], ["go ten"]),
        ("cards", ["ace of clubs", "two three", "ten king hearts"], ["ace", "clubs"]),
        ("polite", ["", "please thank you kindly"], ["thank"]),
        ("public", ["grammar", "public", "import"], ["grammar public"]),
        ("right_recursion_53", ["WHAT IS YOUR NAME", "ONE MILE EQUAL TO METER"], ["ONE WHAT IS YOUR NAME"]),
        ("test", ["stop and start", "another", "kindly don't crash", "please go go thanks"], ["stop and", "go stop"]),
    ],
)
def test_public_grammars(real_data, name, allowed, forbidden):
    longest = max(len(text.split()) for text in allowed + forbidden)
    found = sentences(read_grammar("grammar", real_data(f"formats/jsgf/{name}.gram")), longest)
    assert set(map(str.upper, allowed)) <= found.keys() and not found.keys() & map(str.upper, forbidden)
