"""Marked times and experts' scores, from the forms that users have them in."""

from pathlib import Path

import pytest

from helpers import write_textgrid
from smallvoice.base.errors import InputError
from smallvoice.data.dataset import Utterance
from smallvoice.evaluation.labels import check_scored_words, read_labels, read_marked_recordings, write_labels
from smallvoice.io.textgrid import Interval

KIM = Utterance("kim-a", "kim", Path("a.wav"), "Hello, you.")


def test_labels_follow_an_id_that_gained_its_speaker(tmp_path):
    (tmp_path / "words.ctm").write_text(";; by hand\na 1 0.5 0.25 you 1.0\na 1 0.1 0.4 hello\nb 1 0 1 other\n")
    (tmp_path / "word_scores.tsv").write_text("utt\tposition\tword\te1\te2\na\t0\tHELLO\t10\t7.5\na\t1\tYOU\t3\t\n")
    write_labels(tmp_path / "set", read_labels(tmp_path).of([KIM]))
    labels = read_labels(tmp_path / "set")
    assert labels.words == {"kim-a": [Interval(0.1, 0.5, "hello"), Interval(0.5, 0.75, "you")]} and not labels.phones
    assert labels.scores == {"kim-a": [("HELLO", [10, 7.5]), ("YOU", [3])]}
    check_scored_words(tmp_path, labels, [KIM])
    with pytest.raises(InputError, match="not those of its transcript"):
        check_scored_words(tmp_path, labels, [Utterance("kim-a", "kim", Path(), "Hello there")])
    with pytest.raises(InputError, match="fit both 'kim-a' and 'ann-a'"):
        read_labels(tmp_path).of([KIM, Utterance("ann-a", "ann", Path())])


def test_a_textgrid_is_cut_to_each_segment_and_timit_counts_samples(tmp_path):
    write_textgrid(tmp_path / "talk.TextGrid", {"Words": [Interval(0.5, 1, "one"), Interval(2.25, 3, "two")]}, 4)
    (tmp_path / "kim").mkdir()
    (tmp_path / "kim/a.wrd").write_text("1600 8000 hello\n")
    late = Utterance("talk-2", "ann", Path("talk.wav"), start=2, end=4, recording="talk")
    found = read_marked_recordings(tmp_path, [late, KIM]).words
    assert found == {"talk-2": [Interval(0.25, 1, "two")], "kim-a": [Interval(0.1, 0.5, "hello")]}


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("words.ctm", "a 1 0.1 hello"),
        ("phones.ctm", "a 1 0.1 -1 AH"),
        ("words.ctm", "a 1 nan 1 hello"),
        ("word_scores.tsv", "a\t0\tHELLO\t11"),
        ("word_scores.tsv", "a\t1\tHELLO\t5"),
        ("word_scores.tsv", "a\t0\tHELLO"),
    ],
)
def test_a_malformed_line_is_named(tmp_path, name, line):
    (tmp_path / name).write_text(f"\n{line}\n")
    with pytest.raises(InputError, match=f"{name}:2: malformed"):
        read_labels(tmp_path)
