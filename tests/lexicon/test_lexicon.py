from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from smallvoice.base.errors import InputError
from smallvoice.lexicon.lexicon import phones_of, read_lexicon, write_lexicon
from smallvoice.lexicon.phones import PHONES
from smallvoice.model.topology import GARBAGE, SILENCE, context_free_topology
from smallvoice.text.english.cmudict import pronunciations
from smallvoice.text.pronounce import usable_phones


def test_forms(tmp_path):
    (tmp_path / "lex").write_text(
        ";;; a comment\nread R IY1 D\nread(2) R EH1 D # past\nREAD R IY2 D\nthe 0.25 DH AH0\nma m a1\n"
    )
    expected = {
        "MA": {("m", "a1"): 1.0},
        "READ": {("R", "EH", "D"): 1.0, ("R", "IY", "D"): 1.0},
        "THE": {("DH", "AH"): 0.25},
    }
    assert read_lexicon(tmp_path / "lex") == expected
    write_lexicon(tmp_path / "copy", expected)
    assert read_lexicon(tmp_path / "copy") == expected


def test_bad_lines_are_listed_together(tmp_path):
    (tmp_path / "lex").write_text("A\nB B IY\nC 1.5 S IY\n")
    with pytest.raises(InputError, match=r"(?s)lex:1: 'A' has no phones.*lex:3: the probability"):
        read_lexicon(tmp_path / "lex")


def test_a_phone_that_the_model_lacks_is_named(tmp_path):
    (tmp_path / "lex").write_text("A AH0\nBE B IYY\n")
    with pytest.raises(InputError, match="lex:2: in 'BE', unknown phone 'IYY'; did you mean 'IY'"):
        read_lexicon(tmp_path / "lex", ["AH", "B", "IY"])


def test_cmudict_has_only_its_own_phones(real_data):
    folder = real_data("formats/lexicon")
    phones = {line.split()[0] for line in (folder / "cmudict.phones").read_text().splitlines()}
    assert len(found := set(phones_of(read_lexicon(folder / "cmudict.excerpt.dict")))) > 30 and found <= phones


UNITS = context_free_topology(dict.fromkeys(PHONES, 3), short_pause=False).units


def read(tmp_path, text, units=UNITS):
    (tmp_path / "lex").write_text(text, encoding="utf-8")
    return read_lexicon(tmp_path / "lex", units)


@pytest.mark.parametrize("units", [UNITS, None])
@pytest.mark.parametrize(
    ("line", "probability"),
    [
        ("dawgg\t0.99\t0.12\t1.3\t0.9\tD AO1 G", 0.99),
        ("dawgg 1 0 1 1 D AO G", 1),
        ("dawgg\t5E-1\t0,12\tD AO1 G", 0.5),
        ("dawgg d ao g", 1),
        ("dawgg,D AO G\n,", 1),
        ("dawgg;0,5;D;AO;G;;", 0.5),
        ('"dawgg"\t"0.5"\t"D AO G"', 0.5),
        ("dawgg 0.5 d ao1 G", 0.5),
        ("DAWGG [dog] 0.5 d ao g sp", 0.5),
    ],
)
def test_columns_and_the_case_of_phones(tmp_path, line, probability, units):
    assert read(tmp_path, line, units) == {"DAWGG": {("D", "AO", "G"): probability}}


@pytest.mark.parametrize("units", [UNITS, None])
def test_noises_and_silence_get_the_model_s_own_units(tmp_path, units):
    lexicon = read(tmp_path, "<unk> SPN\n[laughter] spn\n[hum] +NSN+\n<eps> sil\n<pause> SIL\na ah0\n", units)
    noises = {word: {(GARBAGE,): 0.005} for word in ("<UNK>", "[LAUGHTER]", "[HUM]")}
    assert lexicon == {**noises, "<PAUSE>": {(SILENCE,): 1}, "A": {("AH",): 1}}
    assert usable_phones(lexicon) is None
    write_lexicon(tmp_path / "copy", lexicon)
    assert read_lexicon(tmp_path / "copy", units) == lexicon


def test_commas_and_quotes_in_words_are_not_a_spreadsheet_s(tmp_path):
    assert list(read(tmp_path, "1,000 TH AW Z N D")) == ["1,000"]
    assert list(read(tmp_path, ',COMMA K AA M AH\n"QUOTE K W OW T')) == ["COMMA", "QUOTE"]


def test_a_model_s_own_spelling_comes_first(tmp_path):
    lexicon = read(tmp_path, "a SPN\nb s S\nc 0.5 2 9\nd AA1\n", ["SPN", "s", "S", "2", "9", "aa"])
    assert [min(variants) for variants in lexicon.values()] == [("SPN",), ("s", "S"), ("2", "9"), ("aa",)]


def test_the_ipa_of_mfa_gives_what_cmudict_has(tmp_path):
    words = {
        "cheese": "tʃ i\u02d0 z", "key": "cʰ i\u02d0", "bottle": "b \u0251 t ɫ̩", "yellow": "j ɛ l ow",
        "thinker": "θ \u026a ŋ k ɚ", "night": "n aj t", "house": "h aw s", "shoe": "ʃ ʉ\u02d0", "joy": "dʒ ɔj",
    }  # fmt: skip
    text = "".join(f"{word}\t0.99\t0.1\t1.0\t1.0\t{phones}\n" for word, phones in words.items())
    assert {word: list(each) for word, each in read(tmp_path, text).items()} == {
        word.upper(): pronunciations(word.upper()) for word in words
    }


def test_letters_of_another_phone_set_are_not_guessed_at(tmp_path):
    with pytest.raises(InputError, match="unknown phone 'j'"):
        read(tmp_path, "ja j a\n")


def test_a_lexicon_for_another_model_is_refused_in_few_lines(tmp_path):
    with pytest.raises(InputError, match="not read beyond line 100"):
        read(tmp_path, "ma m a1\n" * 5000)


@settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.lists(st.sampled_from([*"a\n\n#1ʃʰ²٣,;", "0.5", "1e9", "[x]", "sil", "spn", "ah1", "<eps>"]) | st.text()))
def test_any_text_gives_a_usable_lexicon_or_is_refused(tmp_path, fields):
    with suppress(InputError):
        for variants in read(tmp_path, " ".join(fields)).values():
            assert all(phones and set(phones) <= set(UNITS) and 0 < p <= 1 for phones, p in variants.items())
