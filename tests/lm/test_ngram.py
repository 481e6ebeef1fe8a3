import pytest

from smallvoice.base.errors import InputError
from smallvoice.lm.kneser_ney import kneser_ney, word_loop
from smallvoice.lm.ngram import read_arpa, write_arpa

TEXT = [line.split() for line in ("a b", "a b", "b a c", "c")]


def test_a_bigram_worked_out_on_paper():
    # Bigrams: <s> a, a b and b </s> and c </s> twice; <s> b, b a, a c and <s> c once. So D = 4 / (4 + 2·4).
    # a, b, c and </s> each follow two words, so D = 0.5 there, and a quarter is spread over five words.
    model = kneser_ney(TEXT, ["d"], 2)
    assert 10 ** model.log10_probability((), "b") == pytest.approx(1.5 / 8 + 0.05)
    assert 10 ** model.log10_probability(("a",), "b") == pytest.approx((2 - 1 / 3) / 3 + 2 / 9 * (1.5 / 8 + 0.05))
    assert 10 ** model.log10_probability(("a",), "d") == pytest.approx(2 / 9 * 0.05)


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_every_history_sums_to_one_after_a_round_trip(tmp_path, order):
    write_arpa(tmp_path / "lm", kneser_ney(TEXT, ["d"], order))
    model = read_arpa(tmp_path / "lm")
    for history in [(), ("d",), ("c", "c"), *model.backoffs]:
        total = sum(10 ** model.log10_probability(history, word) for word in [*"abcd", "</s>"])
        assert total == pytest.approx(1, abs=1e-5)


def test_a_loop_is_equiprobable():
    assert word_loop("abc").perplexity([["a", "a"], ["c"]]) == pytest.approx(4)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\\data\\", "", "not an ARPA file"),
        ("\\end\\", "", "cut off"),
        ("\ta b", "\ta b c d", r"lm:\d+: malformed"),
        ("\ta b", "\ta c", "listed twice"),
        ("\ta b", "\ta z", "'z' is not among the 1-grams"),
        ("-99.000000", "0.5", "0 or less"),
        ("ngram 2=8", "ngram 2=9", "promises"),
    ],
)
def test_broken_files_are_refused(tmp_path, old, new, message):
    write_arpa(tmp_path / "lm", kneser_ney(TEXT, [], 2))
    (tmp_path / "lm").write_text((tmp_path / "lm").read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        read_arpa(tmp_path / "lm")
