"""The lexicon that a corpus in another language gets."""

import numpy as np
import pytest
import soundfile

from smallvoice.base.errors import InputError
from smallvoice.text.letters import LEAST_USES, MOST_LETTERS
from smallvoice.workflow.corpus_scripts import load_corpus


def prepared(top, code, train, test):
    for name, text in (("train", train), ("test", test)):
        (folder := top / "corpus" / name / f"of_{name}").mkdir(parents=True)
        soundfile.write(folder / "a.wav", np.zeros(8000), 8000)
        (folder / "a.txt").write_text(text, encoding="utf-8")
    load_corpus({"script": "custom", "dir": top / "corpus", "language": code}).prepare(top / "data", 1)
    return (top / "data/lexicon.txt").read_text(encoding="utf-8").splitlines()


def test_the_phones_owe_nothing_to_the_test_set(tmp_path, caplog):
    lines = prepared(tmp_path, "mis", "ba " * LEAST_USES + "bá 12", "báb " * LEAST_USES + "abŋ ŋ")
    assert lines == ["ABŊ a b", "BA b a", "BÁ b a", "BÁB b a b"]
    assert "2 letters are the phones: a b\n" in caplog.text and "custom: 12, Ŋ\n" in caplog.text


@pytest.mark.parametrize(
    ("text", "remedy"),
    [("".join(chr(0x4E00 + n) for n in range(MOST_LETTERS + 1)), "give the corpus a lexicon"), ("1 2", "spell out")],
    ids=["too many letters", "only numerals"],
)
def test_a_corpus_whose_letters_cannot_be_phones_is_refused(tmp_path, text, remedy):
    with pytest.raises(InputError, match=remedy):
        prepared(tmp_path, "mis", text, text)
