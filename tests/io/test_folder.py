import numpy as np
import pytest

from smallvoice.errors import InputError
from smallvoice.io.audio import write_audio
from smallvoice.io.sources import inspect_data
from smallvoice.io.textgrid import Interval, write_textgrid

CLEAN = 'file,text,speaker,age,sex\nann/a.wav,"Hi, Zoé",Ann B,6.25,f\nb.wav,No,Bo,7,m\n'


@pytest.fixture
def folder(tmp_path):
    for name in ("ann/a.wav", "b.wav"):
        write_audio(tmp_path / name, np.arange(16000), 8000)
    return tmp_path


def read(folder):
    problems = []
    data = inspect_data(folder, problems)
    return [(u.id, u.speaker, u.text) for u in data.utterances], data.ages, data.genders, problems


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n").encode("cp1252"),
        "Study;;\n\nFILE;Text;Speaker;Age (y);Gender\n;;\nb;No;Bo;7,0;Boy\nann\\a.wav;Hi, Zoé;Ann B;6,25;F\n".encode(),
        "sep=\t\nfile_name\tspeaker\tage\tsex\ttranscript\t\na\tAnn B\t6;3\tf\tHi, Zoé\t\nb\tBo\t7\tm\tNo\n".encode(),
    ],
)
def test_every_way_of_saving_a_table_reads_alike(folder, saved):
    (folder / "metadata.csv").write_bytes(saved)
    utterances = [("ann-a", "Ann_B", "Hi, Zoé"), ("b", "Bo", "No")]
    assert read(folder) == (utterances, {"Ann_B": 6.25, "Bo": 7}, {"Ann_B": "f", "Bo": "m"}, [])


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("c.wav,No,Bo,7,m", "'c.wav' is no recording here"),
        ("b,No,Bo,7,m", "is also at"),
        ("c.wav,No,Bo,6,5,m", "more cells than headings"),
    ],
)
def test_a_bad_row_is_named(folder, row, message):
    (folder / "metadata.csv").write_text(CLEAN + row)
    [problem] = read(folder)[3]
    assert "metadata.csv:4" in problem and message in problem


def test_an_open_quote_does_not_swallow_the_rows_after_it(folder):
    (folder / "metadata.csv").write_text('file,text\nann/a.wav,"Hi\nb.wav,No\n')
    with pytest.raises(InputError, match=r"metadata\.csv:2"):
        read(folder)


def test_two_names_that_give_one_speaker(folder):
    (folder / "metadata.csv").write_text("file,speaker\na,Ann B\nb,Ann_B\n")
    assert "both give the speaker 'Ann_B'" in read(folder)[3][0]


def test_two_spellings_of_one_name_are_pointed_out(folder, caplog):
    (folder / "metadata.csv").write_text("file,speaker\na,Kim\nb,KIM.\n")
    assert not read(folder)[3] and "Kim and KIM. count as different speakers" in caplog.text


def test_a_blank_cell_is_no_transcript_and_ignored_columns_are_named(folder, caplog):
    (folder / "metadata.csv").write_text("file,text,pupil\na,,Kim\nb,No,Tom\n")
    assert read(folder)[0] == [("ann-a", "ann", None), ("b", "b", "No")]
    assert "pupil are ignored; rename any that stands for speaker or age" in caplog.text


def test_ages_in_months_are_refused(folder):
    (folder / "metadata.csv").write_text("file,Age (months)\na,75\n")
    with pytest.raises(InputError, match="not in years"):
        read(folder)


def test_tiers_belong_to_their_subfolder(folder):
    write_textgrid(folder / "ann/a.TextGrid", {"mum": [Interval(1, 2, "yes")], "kid": [Interval(0, 1, "look")]}, 2)
    assert [speaker for _, speaker, _ in read(folder)[0]] == ["ann-kid", "ann-mum", "b"]


def test_a_name_that_is_not_utf8(folder, cli):
    (folder / "b.wav").rename(folder / "Jos\udce9.wav")
    status, _, messages = cli("validate", folder)
    assert status == 2 and "Jos?.wav: its name is not UTF-8" in messages


def test_transcripts_beside_the_recordings(folder):
    (folder / "ann/a.lab").write_text("one\ntwo\n")
    write_textgrid(folder / "b.TextGrid", {"words": [Interval(0.1, 1, "hi"), Interval(1, 2, "you")], "phones": []}, 2)
    assert read(folder)[0] == [("ann-a", "ann", "one two"), ("b", "b", "hi you")]
    assert read(folder / "b.wav")[0] == [("b", "b", "hi you")]


def test_a_textgrid_of_turns_gives_segments(folder):
    write_textgrid(folder / "b.TextGrid", {"Mum": [Interval(1, 2, "yes dear")], "Kid": [Interval(0.25, 1, "look")]}, 2)
    _, *turns = inspect_data(folder, []).utterances
    assert [(u.speaker, u.text, u.samples(8000)[0]) for u in turns] == [
        ("Kid", "look", 2000),
        ("Mum", "yes dear", 8000),
    ]
