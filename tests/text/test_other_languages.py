# ruff: noqa: RUF001

import itertools

import pytest
from num2words import num2words

from smallvoice.building.guesser import entries_of, ordinary_words
from smallvoice.lexicon.language import ENGLISH, parse_language
from smallvoice.lm.sentences import split_sentences, spoken_sentences
from smallvoice.scoring.spoken_forms import comparable, warn_of_merged_words
from smallvoice.text.letters import LEAST_USES, alphabet, letters_of, spell
from smallvoice.text.own_guesser import guesser_of
from smallvoice.text.printed import as_printed
from smallvoice.text.pronounce import Pronouncer, phones_said, pronounce
from smallvoice.text.written import tokens, with_spaces

DE, MIS, ZH = map(parse_language, ("de", "mis", "zh"))


@pytest.mark.parametrize(
    ("code", "written", "said"),
    [
        ("de", "21", "einundzwanzig"),
        ("de", "1 Katze", "eine Katze"),
        ("de", "am 3. Mai 1984", "am dritten Mai neunzehnhundertvierundachtzig"),
        ("de-AT", "100 1.500 3,5 007", "hundert eintausendfünfhundert drei Komma fünf null null sieben"),
        ("de", "30 20er", "dreißig zwanziger"),
        ("es", "21 años, 200 casas", "veintiún años doscientas casas"),
        ("fr", "21 peut-être", "vingt-et-un peut être"),
        ("tr", "62 3'te", "altmış iki üçte"),
        ("zh", "102个，2本书", "一百零二个两本书"),
        ("cmn", "2024年", "二零二四年"),
        ("ar", "٣", "ثلاثة"),
    ],
)
def test_numerals_are_said_in_the_language(code, written, said):
    reference, hypothesis = comparable(written, said, parse_language(code))
    assert reference == hypothesis


@pytest.mark.parametrize("code", ["de", "fr", "pl", "pt", "ru", "tr"])
def test_whole_numbers_agree_with_another_library(code):
    language = parse_language(code)
    for number in (0, 1, 11, 21, 80, 99, 101, 999, 1001, 1050, 2024, 10005, 250300, 1000000):
        expected = "".join(language.words(num2words(number, lang=code).replace("-", " ")))
        assert expected in map("".join, tokens(str(number), (), language)[0].forms)


@pytest.mark.parametrize(
    ("code", "one", "other"),
    [
        ("es", "año", "ano"),
        ("de", "Maße", "Masse"),
        ("de", "3", "three"),
        ("de", "3", "dritte"),
        ("de", "Dr.", "doctor"),
        ("fr", "centre", "center"),
        ("tr", "KIR", "kir"),
        ("mis", "má", "mà"),
        ("mis", "3", "three"),
        ("mis", "a'", "a"),
        ("zh-Latn", "ma1", "ma3"),
    ],
)
def test_no_english_rule_makes_two_words_one(code, one, other):
    reference, hypothesis = comparable(one, other, parse_language(code))
    assert len(reference) == len(hypothesis) == 1 and reference != hypothesis


@pytest.mark.parametrize(("as_said", "named"), [(True, "masse = maße, ano = año;"), (False, "masse = maße;")])
def test_what_the_english_rules_merge_is_named(caplog, as_said, named):
    warn_of_merged_words(["año Maße don’t Café", "ano Masse, don't café."], ENGLISH, as_said=as_said)
    assert f"one word: {named}" in caplog.text


@pytest.mark.parametrize(
    ("code", "word", "letters"),
    [
        ("mis", "ŋɔ\u0301ε\u0301ω", "ŋ ɔ\u0301 έ ω"),
        ("mis", "ka:-ma55'", "k a: m a55 '"),
        ("tr", "Işİ", "ı ş i"),
        ("de", "Maße", "m a ß e"),
        ("hi", "कि", "क ि"),
        ("ko", "한", "\u1112 \u1161 \u11ab"),
        ("ar-x-exact", "*Hb", "* H b"),
    ],
)
def test_letters(code, word, letters):
    language = parse_language(code)
    assert letters_of(language.word(word), language) == letters.split()


def test_rare_and_unseen_letters_back_off():
    phones = alphabet(["BÁA", "Ñ"] * LEAST_USES + ["BÀ"] * (LEAST_USES - 1) + ["Ŋ", "12", "<UNK>"], MIS)
    assert phones == ["a", "b", "á", "ñ", "ŋ"]
    found = pronounce(["BÁ", "BÀ", "BẮ", "NA", "BAQ", "QQA", "12"], {}, phones, MIS)
    spelt = {word: " ".join(*variants) for word, variants in found.lexicon.items()}
    assert spelt == {"BÁ": "b á", "BÀ": "b a", "BẮ": "b a", "NA": "ñ a", "BAQ": "b a"}
    assert found.guessed == spelt.keys() - {"BÁ"}


def test_an_apostrophe_may_be_silent():
    assert list(spell("A'A", MIS, None)) == [("a", "'", "a"), ("a", "a")]


def test_a_model_of_letters_spells_new_words_out():
    lexicon = pronounce(["HAUS", "BÄR", "3"], language=DE).lexicon
    found = pronounce(["RAUS", "BRÄU"], lexicon, list("hausbärdei"), DE)
    assert list(found.lexicon["BRÄU"]) == [("b", "r", "ä", "u")] and not found.guessed


def test_a_guesser_learns_planted_rules_from_a_lexicon():
    sounds = {"CA": "k a", "CE": "θ e", "CHA": "tʃ a", "HO": "o", "XI": "k s i", "ÑO": "ɲ o", "NE": "n e"}
    words = {"".join(w): tuple(" ".join(map(sounds.get, w)).split()) for w in itertools.product(sounds, repeat=3)}
    held_out = list(words)[::10]
    pronouncer = Pronouncer({word: {words[word]: 1.0} for word in words if word not in held_out}, None, MIS)
    assert [pronouncer.likeliest(word) for word in held_out] == [words[word] for word in held_out]
    assert pronouncer.guessed == set(held_out) and pronouncer.likeliest("CÁ-NE") == ("k", "a", "n", "e")
    assert phones_said(["CA", "<UNK>", "Z", "3"], pronouncer) == (["k", "a", "<Z>", "<3>"], ["Z", "3"])


def test_a_guesser_learns_a_real_lexicon():
    words = ordinary_words()
    guesser = guesser_of({word: {phones: 1.0} for word, phones in entries_of(words[::60])})
    tested = dict(entries_of(words[30::600]))
    assert sum(next(iter(guesser.guess(word))) == tested[word] for word in tested) > 0.2 * len(tested)


def test_text_without_spaces_is_cut_into_the_longest_known_words():
    lexicon = {"苹果": {("p", "ing2", "g", "uo3"): 1.0}, "苹果树": {("p", "ing2", "g", "uo3", "sh", "u4"): 1.0}}
    assert with_spaces("“苹果树，苹果\n果树。", lexicon, ZH) == "“苹果树， 苹果\n果 树。"
    assert [token.word for token in tokens("苹果树苹果3.5", lexicon, ZH)] == ["苹果树", "苹果", "3.5"]
    assert Pronouncer(lexicon, None, ZH).likeliest("树") == ("sh", "u4")


def test_a_page_loses_only_what_its_layout_gives_away():
    page = "Name: ______\n\nDer Hund im Park\n\nSchool: Aus\nEr lief zum Nord-\nOstsee-Kanal."
    assert as_printed(page, language=DE)[:2] == ("School: Aus\nEr lief zum Nord-Ostsee-Kanal.", "Der Hund im Park")
    assert not as_printed("Hund Katze Maus\nDas sind drei Tiere.\nSie sind hier.", language=DE).title


def test_a_text_for_a_language_model():
    sentences = spoken_sentences(split_sentences("Am 3. Tag maß Dr X 21. „Über colour!“ Öl.", DE), DE)
    assert list(map(" ".join, sentences)) == ["AM DREI TAG MAẞ DR X EINUNDZWANZIG ÜBER COLOUR", "ÖL"]
