# ruff: noqa: RUF001

import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from smallvoice.base.errors import InputError
from smallvoice.lexicon.language import ENGLISH, parse_language
from smallvoice.lexicon.lexicon import read_lexicon, write_lexicon


@pytest.mark.parametrize(
    ("typed", "code", "is_english", "is_unspaced"),
    [
        ("EN", "en", True, False),
        ("en_gb", "en-GB", True, False),
        ("eng", "en", True, False),
        ("en-x-case", "en-x-case", False, False),
        ("DE-at", "de-AT", False, False),
        ("mis", "mis", False, False),
        ("mdw", "mdw", False, False),
        ("cmn", "cmn", False, True),
        ("zh-TW", "zh-TW", False, True),
        ("zh-Latn", "zh-Latn", False, False),
        ("th", "th", False, True),
    ],
)
def test_codes(typed, code, is_english, is_unspaced):
    language = parse_language(typed)
    assert (language.code, language.is_english, language.is_unspaced) == (code, is_english, is_unspaced)


@pytest.mark.parametrize("typed", ["", "German", "xx", "de-", "und", "x-case", "de AT", "dé", "12"])
def test_what_is_no_code_is_refused_with_the_remedy(typed):
    with pytest.raises(InputError, match="or mis for a language"):
        parse_language(typed)


@pytest.mark.parametrize(
    ("code", "text", "words"),
    [
        ("de", "„Maße“, Masse—MAẞE und/oder 3,5 % E-Mail", "MAẞE MASSE MAẞE UND ODER 3,5 % E-MAIL"),
        ("de", "'ja' Stra\u00adße [noise]so", "JA STRAẞE [NOISE] SO"),
        ("es", "¿Año? ¡ano!", "AÑO ANO"),
        ("tr", "ılık Ilık ilik İlik i\u0307lik", "ILIK ILIK İLİK İLİK İLİK"),
        ("el", "Οδός οδόσ", "ΟΔΌΣ ΟΔΌΣ"),
        ("fa", "می\u200cروم", "می\u200cروم"),
        ("zh", "我有２个，“苹果”。 OK了 ma1", "我 有 2 个 苹 果 OK 了 MA1"),
        ("ja", "コーヒーを飲む", "コ ー ヒ ー を 飲 む"),
        ("th", "ที่นี่", "ที่ นี่"),
        ("mis", "ŋɔ\u0301 itsωώ ma55 ʔa kı ki", "ŊƆ\u0301 ITSΩΏ MA55 ʔA Kı KI"),
        ("mis", "s’ ʼa 'a' ' ‘so it’ a-b ka:ta", "S' 'A 'A' SO IT A-B KA:TA"),
        ("ar-x-case", "Hal, hal *hb", "Hal hal hb"),
        ("ar-x-exact", "Hal, hal *hb", "Hal, hal *hb"),
    ],
)
def test_words_as_spelt(code, text, words):
    for form in ("NFC", "NFD"):
        assert parse_language(code).words(unicodedata.normalize(form, text)) == tuple(words.split())


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.sampled_from(["de", "tr", "zh", "mis", "ar-x-case"]), st.text("aiIıßŉ妈。'’-.,%3 \u0301\u0307[]", max_size=8))
def test_prepared_words_are_not_changed_by_a_later_step(code, text):
    words = (language := parse_language(code)).words(text)
    assert language.keys(" ".join(words)) == words


def test_a_character_is_a_letter_with_its_accents():
    assert parse_language("mis").characters("ɔ\u0301 n\u0303a, <unk>") == ("Ɔ\u0301", "Ñ", "A", "<UNK>")
    assert parse_language("hi").characters("किताब") == ("कि", "ता", "ब")


def read(tmp_path, text, code="en", units=None):
    (tmp_path / "lexicon.txt").write_text(text, encoding="utf-8")
    lexicon = read_lexicon(tmp_path / "lexicon.txt", units, parse_language(code))
    write_lexicon(tmp_path / "again.txt", lexicon)
    assert read_lexicon(tmp_path / "again.txt", None, parse_language(code)) == lexicon
    return {word: {" ".join(phones): p for phones, p in variants.items()} for word, variants in lexicon.items()}


@pytest.mark.parametrize(
    ("code", "text", "entries"),
    [
        ("zh", "爱 AI1\n挨 AI2", {"爱": {"AI1": 1}, "挨": {"AI2": 1}}),
        ("en", "a AO1\nb AO4", {"A": {"AO1": 1}, "B": {"AO4": 1}}),
        ("en", "a AO1\nb AO2", {"A": {"AO": 1}, "B": {"AO": 1}}),
        ("de", "Maße m a: s\nMasse m a s\n<unk> spn", {"MAẞE": {"m a: s": 1}, "MASSE": {"m a s": 1}}),
        ("pl", "w v\nz z", {"W": {"v": 1}, "Z": {"z": 1}}),
        ("en", "one 1 V n\ntwo t u:", {"ONE": {"1 V n": 1}}),
        ("en", "eight 2 t\ntwo t u:\ntwo 0.5 t @", {"EIGHT": {"2 t": 1}, "TWO": {"t u:": 1, "t @": 0.5}}),
        ("en", "one 1.0 1 V n\ntwo 0.5 t u:", {"ONE": {"1 V n": 1}}),
        ("en", "one 1 w V n\ntwo 1 t u:", {"ONE": {"w V n": 1}}),
        ("en", "a 1 @\na 0.5 eI\ntwo t u:", {"A": {"@": 1, "eI": 0.5}}),
        ("en", "a 1 AH0\ntwo T UW1", {"A": {"AH": 1}}),
    ],
)
def test_tones_and_numerals_among_the_phones(tmp_path, code, text, entries):
    assert read(tmp_path, text, code).items() >= entries.items()


def test_a_model_tells_a_numeral_phone_from_a_probability(tmp_path):
    assert read(tmp_path, "one 1 V n\ntwo t", units=["1", "V", "n", "t"])["ONE"] == {"1 V n": 1}
    assert read(tmp_path, "one 1 V n\ntwo t u:", units=["V", "n", "t", "u:"])["ONE"] == {"V n": 1}


def test_words_that_differ_in_case_alone_are_named_and_can_be_kept_apart(tmp_path, caplog):
    text = "Hal T UW\nhal F AO R\nThe DH AH\nthe DH AH\nthe DH IY"
    assert len(read(tmp_path, text)["HAL"]) == 2
    assert "one word: Hal and hal; " in caplog.text and "en-x-case" in caplog.text
    caplog.clear()
    assert read(tmp_path, text, "en-x-case")["hal"] == {"F AO R": 1} and not caplog.text
    assert ENGLISH.words("Hal hal") == ("HAL", "HAL")
