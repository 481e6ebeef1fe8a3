import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from smallvoice.io.text import lexicon_key
from smallvoice.text.written import plain_words, spoken_words, tokens


def readings(text, position=0):
    return [" ".join(plain_words(reading)) for reading in tokens(text)[position].forms]


@pytest.mark.parametrize(
    ("text", "spoken"),
    [
        ("She is 11 years old.", "SHE IS ELEVEN YEARS OLD"),
        ("The 4th, 21st and 1,000th", "THE FOURTH TWENTY FIRST AND ONE THOUSANDTH"),
        ("in 1984, 1905, 1900, 2005", "IN NINETEEN EIGHTY FOUR NINETEEN OH FIVE NINETEEN HUNDRED TWO THOUSAND FIVE"),
        ("the 1960s and '80s", "THE NINETEEN SIXTIES AND EIGHTIES"),
        ("1,234,567", "ONE MILLION TWO HUNDRED THIRTY FOUR THOUSAND FIVE HUNDRED SIXTY SEVEN"),
        ("1,2,3 go", "ONE TWO THREE GO"),
        ("$1, £2.50 or $0.05", "ONE DOLLAR TWO POUNDS AND FIFTY PENCE OR FIVE CENTS"),
        ("$5 million, €3m", "FIVE MILLION DOLLARS THREE MILLION EUROS"),
        ("at 3:05pm or 7:00.", "AT THREE OH FIVE P M OR SEVEN O'CLOCK"),
        ("3.14, .5 (50%) -4°C", "THREE POINT ONE FOUR POINT FIVE FIFTY PERCENT MINUS FOUR DEGREES CELSIUS"),
        ("¾, 1½ and 2 1/2", "THREE QUARTERS ONE AND A HALF AND TWO AND A HALF"),
        ("pages 3\u20135", "PAGES THREE TO FIVE"),
        ("call 555-0123", "CALL FIVE FIVE FIVE ZERO ONE TWO THREE"),
        ("1 km, 5kg, a 7-year-old", "ONE KILOMETER FIVE KILOGRAMS A SEVEN YEAR OLD"),
        ("2+2 = 4, you & me", "TWO PLUS TWO EQUALS FOUR YOU AND ME"),
        ("May 4 or 5 June", "MAY FOURTH OR FIFTH OF JUNE"),
        ("Mr. and Mrs Lee, Dr. No", "MISTER AND MISSUS LEE DOCTOR NO"),
        ("St. Paul on Elm St. at No. 5", "SAINT PAUL ON ELM STREET AT NUMBER FIVE"),
        ("Henry VIII, Chapter IV. Then I sat.", "HENRY THE EIGHTH CHAPTER FOUR THEN I SAT"),
        ("the U.S.A., R2D2, e.g. bbc.com", "THE U S A R TWO D TWO FOR EXAMPLE BBC DOT COM"),
        ("\u201cDon\u2019t,\u201d said Zoë\u2019s naïve \ufb01sh Æsop", "DON'T SAID ZOE'S NAIVE FISH AESOP"),
        ("cafe\u0301 \uff21\uff22 \uff17", "CAFE AB SEVEN"),
        ("\x1b[32m40 \u2103\x1b[0m at \u2116 9", "FORTY DEGREES CELSIUS AT NUMBER NINE"),
        ("[cough] _well_ <noise> * * * to-day", "WELL TODAY"),
    ],
)
def test_the_likeliest_reading(text, spoken):
    assert " ".join(spoken_words(text)) == spoken


@pytest.mark.parametrize(
    ("text", "others"),
    [
        ("105", ["ONE HUNDRED AND FIVE", "A HUNDRED AND FIVE", "ONE OH FIVE", "ONE ZERO FIVE"]),
        ("1500", ["FIFTEEN HUNDRED", "ONE THOUSAND FIVE HUNDRED"]),
        ("2019", ["TWENTY NINETEEN", "TWO THOUSAND AND NINETEEN"]),
        ("$2.50", ["TWO FIFTY", "TWO DOLLARS FIFTY"]),
        ("3:45", ["THREE FORTY FIVE", "QUARTER TO FOUR"]),
        ("12:30", ["TWELVE THIRTY", "HALF PAST TWELVE"]),
        ("0.5", ["POINT FIVE", "NOUGHT POINT FIVE"]),
        ("3/4/2020", ["MARCH FOURTH TWENTY TWENTY", "THE THIRD OF APRIL TWENTY TWENTY"]),
        ("Dr.", ["DOCTOR", "DRIVE"]),
        ("WHO says", ["WHO", "W H O"]),
    ],
)
def test_other_readings(text, others):
    assert set(others) <= set(readings(text))


def test_a_transcript_in_capitals_has_no_acronyms():
    assert readings("WHO SAYS") == ["WHO"]


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("Yes—who was it?", "Yes who was it?"),
        ("Yes,who was...it?", "Yes who was it?"),
        ('"No--wait\u2026stop.Now!"', '"No wait stop Now!"'),
        ("and/or - ice-cream 3:45 1,000", "and or ice-cream 3:45 1,000"),
        ("was noth-\ning left", "was nothing left"),
        ("an ice\u00ad \n  berg, a red-\nhaired Hog-\nwartian", "an iceberg, a red-haired Hogwartian"),
        ("a b- ball", "a b- ball"),
        ("broth\u00ader will\u200b \u202anot\u202c wa\u2060it", "brother will not wait"),
        ("we\u200bmust no\u200bthing", "we must nothing"),
        ("a\u00a0b\u2009c", "a b c"),
    ],
)
def test_written_words_keep_their_spelling(text, written):
    assert [token.written for token in tokens(text)] == written.split()


def test_known_words_are_neither_split_nor_spelt_out():
    known = {"AC/DC", "11", "DR", "NEW_YORK"}
    found = tokens("AC/DC, 11—Dr. new_york", known)
    assert [token.forms for token in found] == [(("AC/DC",),), (("11",),), (("DR",),), (("NEW_YORK",),)]


PIECES = [*"0123456789$£%.,:/-' \n#&½°²\u200b\u0301é你٣_[]", "00", "th", "s", "May", "IV", "km", "million", "No", "in"]


@settings(max_examples=200, deadline=None)
@given(st.one_of(st.text(max_size=20), st.lists(st.sampled_from(PIECES), max_size=12).map("".join)))
def test_any_text_can_be_read(text):
    for token in tokens(text):
        assert token.written.split() == [token.written] and lexicon_key(token.word) == token.word
        assert token.forms and all(token.forms)


def test_endless_numerals_and_words_are_read_or_kept():
    assert spoken_words("7" * 40) == ["SEVEN"] * 40
    assert [token.word for token in tokens("9" * 50_000 + " " + "a1" * 50_000)] == ["9" * 50_000, "A1" * 50_000]
