"""Seeded properties of the parsers: what is written reads back, and no input ends in a traceback."""

import csv
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from helpers import read_textgrid, write_textgrid
from smallvoice.audio.samples import read_audio, write_audio
from smallvoice.base.errors import InputError
from smallvoice.data.datadir import inspect_data_dir
from smallvoice.data.metadata import read_metadata
from smallvoice.data.trn import is_trn, possible_ids, read_trn
from smallvoice.graphs.language import read_grammar
from smallvoice.io.tables import read_tsv, write_tsv
from smallvoice.io.text import read_values, write_table
from smallvoice.io.textgrid import Interval
from smallvoice.lexicon.lexicon import read_lexicon, write_lexicon
from smallvoice.lm.kneser_ney import kneser_ney
from smallvoice.lm.ngram import read_arpa, write_arpa
from smallvoice.scoring.markup import count_marked_errors
from smallvoice.scoring.wer import count_errors
from smallvoice.workflow.loading import load_recipe

seeded = settings(
    derandomize=True, database=None, deadline=None, max_examples=80, suppress_health_check=list(HealthCheck)
)
words = st.text("aZé7'\"=<>$(),;ж", min_size=1, max_size=6)
phrases = st.lists(words, max_size=4).map(" ".join)

SAMPLES = {
    "table": (read_values, "a one\nb two\n"),
    "lexicon": (read_lexicon, "A 0.5 AH0\nA(2) EY1 # comment\n"),
    "trn": (lambda p: [count_marked_errors(t, "a", str, "") for t in read_trn(p).values()], "{ a / (b-) } c (x_1)\n"),
    "ids": (lambda path: is_trn(path, possible_ids(path)), "u1 a b (laughs)\nu2 c (x_1)\n"),
    "metadata": (lambda path: read_metadata(path, []), 'file,text,age\na.wav,"x, y",6\n'),
    "textgrid": (read_textgrid, '"ooTextFile" "TextGrid" 0 1 <exists> 1 "IntervalTier" "w" 0 1 1 0 1 "a"'),
    "arpa": (lambda p: read_grammar("arpa", p), "\\data\\\nngram 1=3\n\\1-grams:\n-1 <s> -1\n-1 </s>\n-1 a\n\\end\\\n"),
    "jsgf": (
        lambda p: read_grammar("grammar", p),
        "#JSGF V1.0;\ngrammar g;\npublic <a> = /2/ x [<b>]* | /1/ y;\n<b> = z;",
    ),
    "prompts": (lambda path: read_grammar("phrases", path), "one two\nthree\n"),
    "recipe.yaml": (lambda path: load_recipe(str(path), {}), "base: demo\ndecode: {beam: 3}\nstages: &a {x: {}}\n"),
    "segments": (lambda path: inspect_data_dir(path.parent, [], check_audio=True), "u r 0.0 0.1 0\n"),
    "spk2age": (lambda path: inspect_data_dir(path.parent, [], check_audio=True), "r 6;3\n"),
    "a.wav": (lambda path: read_audio(path, 8000), None),
}
insertions = st.binary(max_size=4) | st.sampled_from([*(bytes([b]) for b in b'\n"{}[]()<>*:;,-9 '), b"nan", b"1e999"])


@pytest.mark.parametrize("name", SAMPLES)
@seeded
@given(edits=st.lists(st.tuples(st.integers(0, 90), st.integers(0, 3), insertions), max_size=4))
def test_a_damaged_file_is_read_or_refused(tmp_path, name, edits):
    reader, text = SAMPLES[name]
    write_audio(tmp_path / "a.wav", np.arange(900), 8000)
    (tmp_path / "wav.scp").write_text("r a.wav\n")
    raw = text.encode() if text else (tmp_path / "a.wav").read_bytes()
    for place, removed, inserted in edits:
        place %= len(raw) + 1
        raw = raw[:place] + inserted + raw[place + removed :]
    (tmp_path / name).write_bytes(raw)
    with suppress(*[InputError] * bool(edits)):
        reader(tmp_path / name)


@seeded
@given(st.dictionaries(words, phrases))
def test_tables(tmp_path, table):
    write_table(tmp_path / "text", table)
    assert read_values(tmp_path / "text") == table
    write_tsv(tmp_path / "a.tsv", ["id", "text"], table.items())
    assert {row["id"]: row["text"] for row in read_tsv(tmp_path / "a.tsv")} == table


@seeded
@given(st.dictionaries(words, phrases), st.sampled_from(",;\t"), st.sampled_from(["utf-8-sig", "utf-16"]))
def test_metadata(tmp_path, table, separator, encoding):
    with (tmp_path / "m.csv").open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=separator).writerows([("File", "Text"), *table.items()])
    assert {row.cells["file"]: row.cells["text"] for row in read_metadata(tmp_path / "m.csv", [])} == table


@seeded
@given(st.lists(words | st.sampled_from(["item [1]:", "! x", "5", '"IntervalTier"']), max_size=5))
def test_textgrids(tmp_path, labels):
    intervals = [Interval(n + 0.25, n + 1.0, label) for n, label in enumerate(labels)]
    write_textgrid(tmp_path / "a.TextGrid", {'a "tier"': intervals}, 9.5)
    assert read_textgrid(tmp_path / "a.TextGrid") == [('a "tier"', intervals)]


pronunciations = st.lists(st.sampled_from(["AA", "B", "ʃ"]), min_size=1, max_size=3).map(tuple)


@seeded
@given(
    st.dictionaries(
        st.text("AÉЖ", min_size=1), st.dictionaries(pronunciations, st.sampled_from([1, 0.25]), min_size=1), min_size=1
    )
)
def test_lexicons(tmp_path, lexicon):
    write_lexicon(tmp_path / "lexicon", lexicon)
    assert read_lexicon(tmp_path / "lexicon") == lexicon


@seeded
@given(st.lists(st.lists(words, max_size=4), min_size=1), st.integers(1, 3))
def test_arpa(tmp_path, sentences, order):
    write_arpa(tmp_path / "lm", model := kneser_ney(sentences, [], order))
    assert read_arpa(tmp_path / "lm").perplexity(sentences) == pytest.approx(model.perplexity(sentences), rel=1e-4)


@seeded
@given(*[st.lists(st.sampled_from("abc"), max_size=5)] * 2)
def test_a_choice_that_offers_the_hypothesis_has_no_errors(one, other):
    marked = count_marked_errors(f"{{ {' '.join(one) or '@'} / {' '.join(other) or '@'} }}", " ".join(other), str, "")
    assert marked == count_errors(other, other)
