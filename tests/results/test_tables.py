"""The tables and the report's headline, from planted decode directories."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from smallvoice.io.tables import read_tsv, write_tsv
from smallvoice.io.text import write_table
from smallvoice.io.unmade import write_unmade
from smallvoice.report.page import render
from smallvoice.results.coverage import measure_coverage, read_coverage, summed_coverage, write_coverage
from smallvoice.results.latex import latex_tables
from smallvoice.results.layout import Gathered, Report
from smallvoice.results.pairs import model_pairs
from smallvoice.results.result import Result
from smallvoice.results.rows import write_results
from smallvoice.results.summary import readable_summary
from smallvoice.results.sweep import choice_of, tuned
from smallvoice.scoring.counting import Counting
from smallvoice.scoring.listing import write_listing
from smallvoice.scoring.scores import write_scores
from smallvoice.scoring.wer import Errors
from smallvoice.search.decoder import Decoding


@pytest.fixture(autouse=True)
def workdir(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_table(Path("test/wav.scp"), {"u": "u.wav"})


def planted(model, method, errors, lm="open"):
    """A result whose speakers have so many errors in 20 words."""
    folder = Path(model, *[method] * (method != "none"))
    speakers = {f"s{n}": Errors(20, count) for n, count in enumerate(errors)}
    write_scores(folder / "wer.tsv", {"speaker": speakers, "age": speakers, "pitch": speakers})
    write_listing(folder, {"u": (["A"], ["B"])})
    for name in ("notes.tsv", "adjustments.tsv"):
        write_tsv(folder / name, ["event"], [])
    return Result(model, "test", lm, method, str(folder), model)


def gathered(*results):
    return Gathered(results=list(results), listed=list(results), tables={}, synthetic=False)


def page(*results):
    return render(Report(name="r", gathered=gathered(*results), data=Path(), titles=[]), [], [])


@pytest.mark.parametrize(
    ("method", "errors", "headline"),
    [
        ("vtln", [5] * 8, "<code>vtln</code> removes 50% of the errors"),
        ("vtln", [2, 12, 9, 11, 8, 10, 12, 7], "No method is shown to beat the plain decode"),
        ("vtln", [11] * 8, "and no method does better"),
        ("vtln_supervised", [5] * 8, "The plain decode gets 50.0%"),
        ("vtln_unsupervised", [5] * 8, "removes 50%"),
    ],
)
def test_the_headline_and_the_bold_row_claim_only_a_significant_gain(method, errors, headline):
    html = page(planted("a", "none", [10] * 8), planted("a", method, errors))
    assert headline in re.search("<h1>.*</h1>", html)[0]
    assert ('class="winner"' in html) == ("removes" in headline)


def test_models_are_paired_by_method_and_by_their_last_one():
    rows = [planted(model, method, [9] * 8) for model in "ab" for method in ("none", "vtln")]
    rows += [planted("a", "map_supervised", [0] * 8), planted("whisper", "none", [4] * 8, lm="own")]
    rows += [planted("c", "none", [1] * 8, lm="known")]
    pairs = {(each.first.folder, each.second.folder): each for each in model_pairs(rows)}
    last = {("a/vtln", "b/vtln"), ("a/vtln", "whisper"), ("b/vtln", "whisper"), ("whisper", "c")}
    assert pairs.keys() == {("a", "b"), ("a", "whisper"), ("b", "whisper"), *last}
    assert {key for key, each in pairs.items() if each.is_headline} == last
    found = pairs["a", "whisper"]
    assert (found.difference.points, found.difference.p, found.corrected_p) == (-25, 2 / 2**8, 7 * 2 / 2**8)


def test_every_table_gives_the_unknown_words_and_the_learnt_sentences():
    said = [("A", "DOG"), ("A", "CAT", "SAT"), ("A",), ("NO", "DOG")]
    coverage = measure_coverage(said, {"A", "DOG", "CAT"}, {("A", "DOG"), ("A",)}, ["NINETY"])
    write_coverage(Path("a_1/coverage.tsv"), coverage)
    assert read_coverage(Path("a_1/coverage.tsv")) == coverage
    assert summed_coverage([coverage, coverage._replace(words=24)]).unknown_rate == 12.5
    results = planted("a_1", "none", [10] * 8), planted("a_1", "vtln", [5] * 8)
    results = [replace(each, coverage_file="a_1/coverage.tsv") for each in results]
    latex = "\n".join(latex_tables(gathered(*results)))
    for table in (readable_summary(gathered(*results), [], []), page(*results), latex):
        assert "25.0" in table and "1 of 4 test sentences (2 of 8 words)" in table and "NINETY" in table
        assert "words as spelt" in table
    assert r"a\_1 & open & vtln & 25.0 & 25.0 & " in latex and not re.search(r"(?<!\\)%", latex.partition("\n")[2])
    write_results(Path("results.tsv"), results, Counting())
    assert [(row["p"], row["oov"]) for row in read_tsv(Path("results.tsv"))] == [("", "25.0"), ("0.00781", "25.0")]


def test_a_model_that_was_not_made_is_named_and_has_no_row():
    both = gathered(planted("a", "none", [10] * 8), planted("b", "none", [5] * 8))
    write_unmade(Path("b/wer.tsv"), "b has too little speech")
    assert [each.model for each in both.made().listed] == ["a"]
    assert "Rows of b are missing, since b has too little speech." in page(*both.results)


def test_tuning_takes_the_fewest_errors_and_of_equals_the_nearest(tmp_path):
    wrong = {(11, 0): 3, (13, 0.5): 3, (15, 0): 4, (17, 1): 9, (19, -1): 9}
    write_tsv(
        sweep := tmp_path / "sweep.tsv",
        ("lm_weight", "penalty", "sub", "del", "ins"),
        [(*k, n, 0, 0) for k, n in wrong.items()],
    )
    assert tuned(Decoding(beam=7), sweep) == Decoding(beam=7, lm_weight=13, penalty=0.5)
    assert "edge" not in choice_of(Decoding(), sweep, "dev") and "edge" in choice_of(
        Decoding(lm_weight=9), sweep, "dev"
    )
