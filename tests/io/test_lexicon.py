import pytest

from smallvoice.errors import InputError
from smallvoice.io.lexicon import phones_of, read_lexicon, write_lexicon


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
    folder = real_data / "formats" / "lexicon"
    phones = {line.split()[0] for line in (folder / "cmudict.phones").read_text().splitlines()}
    assert len(found := set(phones_of(read_lexicon(folder / "cmudict.excerpt.dict")))) > 30 and found <= phones
