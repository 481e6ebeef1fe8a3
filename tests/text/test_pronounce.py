import pytest

from smallvoice.lexicon.lexicon import parse_lexicon
from smallvoice.lexicon.phones import PHONES
from smallvoice.text.english.cmudict import all_words, pronunciations
from smallvoice.text.english.spelling import american
from smallvoice.text.pronounce import in_dictionary, pronounce


def phones(found, word):
    return {" ".join(each) for each in found.lexicon[word]}


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("11", "IH L EH V AH N"),
        ("4TH", "F AO R TH"),
        ("5%", "F AY V P ER S EH N T"),
        ("CAFÉ", "K AE F EY"),
        ("DRIVIN", "D R AY V IH N"),
        ("EM", "AH M"),
        ("JAIMIE'S", "JH EY M IY Z"),
        ("SNEAKER'S", "S N IY K ER Z"),
        ("TOOTHBRUSH'S", "T UW TH B R AH SH IH Z"),
        ("TEAPOT'S", "T IY P AA T S"),
        ("DOG'LL", "D AO G AH L"),
        ("NO-ONE", "N OW W AH N"),
        ("A.B.C", "EY B IY S IY"),
        ("FLAVOURFUL", "F L EY V ER F AH L"),
    ],
)
def test_words_that_follow_from_the_dictionary_are_no_guess(word, expected):
    found = pronounce([word])
    assert expected in phones(found, word) and not found.guessed


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("DOGG", {"D AO G", "D AA G"}),
        ("BLICKET", {"B L IH K AH T", "B L IH K IH T"}),
        ("ZORP'S", {"Z AO R P S"}),
        ("SOOOO", {"S OW"}),
        ("NSPCC", {"EH N EH S P IY S IY S IY"}),
        ("2-FLIB", {"T UW F L IH B"}),
    ],
)
def test_other_words_are_guessed(word, expected):
    found = pronounce([word, "DOG"])
    assert expected & phones(found, word) and found.guessed == {word} and in_dictionary([word, "DOG"]) == {"DOG"}


def test_tags_and_other_scripts_get_no_phones():
    assert not pronounce(["<UNK>", "[NOISE]", "XXX", "ПРИВЕТ", "你好", "A" * 500]).lexicon


def test_given_words_win_and_serve_as_parts():
    given = {"ZORP": {("Z", "UW"): 1.0}, "TWO": {("T", "OW"): 1.0}, "11": {("L", "EH", "V"): 1.0}}
    found = pronounce(["ZORP'S", "2", "11"], given)
    assert [phones(found, word) for word in ("ZORP'S", "2", "11")] == [{"Z UW Z"}, {"T OW"}, {"L EH V"}]
    assert not found.guessed


def test_whole_word_units_say_only_what_their_words_can(digit_lexicon):
    given = {word: {(word,): 1.0} for word in digit_lexicon}
    found = pronounce(["105", "11", "DOGG"], given, list(given))
    assert list(found.lexicon) == ["105"] and phones(found, "105") == {"ONE OH FIVE", "ONE ZERO FIVE"}


def test_the_dictionary_is_read_as_any_lexicon_is(real_data):
    path = real_data("formats/lexicon/cmudict.excerpt.dict")
    lines = [line for line in path.read_text().splitlines()[:990] if line.split()[0].partition("(")[0].isalpha()]
    expected = parse_lexicon(enumerate(lines), path)
    assert len(expected) > 500 and all(set(pronunciations(word)) == set(expected[word]) for word in expected)


def test_the_phone_set_is_the_dictionary_s():
    assert {phone for word in all_words()[::20] for phone in pronunciations(word)[0]} == PHONES


def test_one_spelling_joins_british_and_american_forms_and_no_other_words():
    pairs = "COLOURS COLORS,CENTRE CENTER,REALISED REALIZED,TRAVELLER TRAVELER,GREY GRAY,PYJAMAS PAJAMAS"
    assert all(len({american(word) for word in pair.split()}) == 1 for pair in pairs.split(","))
    apart = ["FOUR", "FOR", "MOURNING", "MORNING", "FILLED", "FILED", "PRISE", "PRIZE", "TIMBRE", "TIMBER"]
    assert len(set(map(american, apart))) == len(apart)
