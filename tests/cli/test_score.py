import json

import numpy as np
import pytest

from smallvoice.audio.samples import write_audio


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "text").write_text("a Don\u2019t go, Tom!\nb one two\n")
    (tmp_path / "hyp").write_text("a DON'T GO\nb ONE TOO THREE\n")
    return tmp_path


def test_json(cli, folder):
    report = json.loads(cli("score", "text", "hyp", "--json")[1])
    assert [report[key] for key in ("words", "sub", "del", "ins", "wer")] == [5, 1, 1, 1, 60]
    assert json.loads(cli("score", "text", "hyp", "--json", "--exact")[1])["wer"] == 120


def test_two_systems_with_breakdowns(cli, folder):
    for name, hz in [("a", 200), ("b", 350)]:
        write_audio(folder / f"{name}.wav", 9000 * np.sin(2 * np.pi * hz * np.arange(4000) / 8000), 8000)
    (folder / "wav.scp").write_text("a a.wav\nb b.wav\n")
    (folder / "utt2spk").write_text("a ann\nb bob\n")
    (folder / "spk2age").write_text("ann 12\nbob 6\n")
    arguments = ("score", ".", "hyp", "text", "--by", "age", "--by", "pitch")
    report = json.loads(cli(*arguments, "--json")[1])
    assert report["by_age"]["6"] == report["by_pitch"]["over 300 Hz"] == {
        "words": 2, "sub": 1, "del": 0, "ins": 1, "wer": 100,
    }  # fmt: skip
    assert (report["hyp2"]["wer"], report["p_value"], report["resampled"]) == (0, 0.5, "speakers")
    assert "not significant" in cli(*arguments)[1]


def test_no_reference_words(cli, folder):
    (folder / "text").write_text("a\nb\n")
    assert "WER undefined (0 sub, 0 del, 5 ins" in cli("score", "text", "hyp")[1]


def test_refusals(cli, folder):
    (folder / "other").write_text("x ONE\n")
    for arguments, message in [
        (["absent", "hyp"], "absent: cannot be read"),
        (["text", "other"], "none of its ids"),
        (["text", "hyp", "--by", "age"], "spk2age"),
    ]:
        status, output, messages = cli("score", *arguments)
        assert (status, output) == (2, "") and message in messages


def test_an_empty_transcript_and_a_missing_hypothesis(cli, tmp_path):
    (tmp_path / "ref").write_text("a\nb Don\u2019t, Tom!\nc caf\u00e9 now\n", encoding="utf-8")
    (tmp_path / "hyp").write_text("a um\nb DON'T TOM\n")
    status, output, messages = cli("score", tmp_path / "ref", tmp_path / "hyp", "--json")
    assert status == 0 and "no line for c" in messages
    assert [json.loads(output)[key] for key in ("words", "sub", "del", "ins")] == [4, 0, 2, 1]


def test_trn_with_choices_against_kaldi_text(cli, tmp_path):
    (tmp_path / "ref.trn").write_text(";; a comment\nthe { cat / big dog } (uh) sa- (s_1)\n (s_2)\n")
    (tmp_path / "hyp").write_text("s_1 a big dog sat\ns_2\n")
    assert "(1 sub, 0 del, 0 ins in 5 words)" in cli("score", tmp_path / "ref.trn", tmp_path / "hyp")[1]


@pytest.mark.parametrize(
    ("typed", "heard", "words", "errors", "as_spelt"),
    [
        ("Yes—who was it? She is 11.", "YES WHO WAS IT SHE IS ELEVEN", 7, 0, 3),
        ("I like ice-cream [cough] a lot. The <noise> 4th", "I LIKE ICE CREAM A LOT THE FOURTH", 8, 0, 3),
        ("My favourite colour is grey.", "MY FAVORITE COLOR IS GRAY", 5, 0, 3),
        ("OK, Mr. Brown. The café", "OKAY MISTER BROWN THE CAFE", 5, 0, 3),
        ("a hundred and five", "105", 4, 0, 4),
        ("in 1984", "in 1984", 4, 0, 0),
        ("in 1984", "IN NINETEEN EIGHTY FIVE", 4, 1, 3),
        ("2 or 4", "TO OR FOR", 3, 2, 2),
    ],
)
def test_words_count_as_they_are_said(cli, tmp_path, typed, heard, words, errors, as_spelt):
    (tmp_path / "ref").write_text(f"u {typed}\n", encoding="utf-8")
    (tmp_path / "hyp").write_text(f"u {heard}\n")
    said, spelt = (
        json.loads(cli("score", tmp_path / "ref", tmp_path / "hyp", "--json", *flags)[1])
        for flags in ([], ["--as-spelt"])
    )
    counts = [report["sub"] + report["del"] + report["ins"] for report in (said, spelt)]
    assert [said["words"], *counts] == [words, errors, as_spelt]


def counts(cli, *arguments):
    status, output, messages = cli("score", *arguments, "--json")
    assert status == 0, messages
    return [json.loads(output)[key] for key in ("words", "sub", "del", "ins")]


def test_a_folder_of_recordings_or_one_recording_is_a_reference(cli, folder):
    for name, text in [("ana/one", "The dog saw it."), ("ben/two", "It is better so."), ("ben/three", None)]:
        write_audio(folder / f"rec/{name}.wav", 9000 * np.sin(np.arange(4000) / 5), 8000)
        if text:
            (folder / f"rec/{name}.txt").write_text(text)
    (folder / "hyp").write_text("ana-one THE DOG SAW IT\nben-two IT IS BUTTER SO\n")
    _, output, messages = cli("score", "rec", "hyp", "--json", "--by", "speaker", "--by", "pitch")
    report = json.loads(output)
    assert (report["wer"], report["by_speaker"]["ben"]["wer"], report["resampled"]) == (12.5, 25, "speakers")
    assert len(report["by_pitch"]) == 1 and "no transcript: ben-three" in messages
    assert "metadata.csv" in cli("score", "rec", "hyp", "--by", "age")[2]
    (folder / "hyp").write_text("two IT IS BUTTER SO\n")
    assert counts(cli, "rec/ben/two.wav", "hyp") == [4, 1, 0, 0]
    assert "no transcripts" in cli("score", "rec/ben/three.wav", "hyp")[2]


@pytest.mark.parametrize(
    ("ref", "hyp", "expected"),
    [
        ("ana-one The dog (laughs)\nana-two It is (softly)", "ana-one THE DOG\nana-two IT AS", [4, 1, 0, 0]),
        ("one The dog (waves)", "one THE LOG", [2, 1, 0, 0]),
        ("u1 The dog (laughs)\nu2 It is (coughs)", "u1 the log (laughs)\nu2 it is (coughs)", [4, 1, 0, 0]),
        ("one The dog (laughs)\ntwo It is (coughs)", "one the log (laughs)\ntwo it is (coughs)", [4, 1, 0, 0]),
        ("u1 Child: The dog (long pause) ran", "u1 THE DOG RAN", [3, 0, 0, 0]),
        ("u1 The dog (a big one) ran", "u1 THE DOG RAN", [6, 0, 3, 0]),
        ("the dog (ana)\nit is (ben)", "ana THE LOG\nben IT IS", [4, 1, 0, 0]),
        ("the dog (ana)\nit is (ben)", "the log (ana)\nit is (ben)", [4, 1, 0, 0]),
        ("s_1 the dog\ns_2 it is", "the log (s_1)\nit is (s_2)", [4, 1, 0, 0]),
    ],
)
def test_a_note_in_brackets_is_neither_an_id_nor_a_word(cli, folder, ref, hyp, expected):
    (folder / "text").write_text(ref)
    (folder / "hyp").write_text(hyp)
    assert counts(cli, "text", "hyp") == expected


def test_exact_counts_notes_tags_and_spellings(cli, folder):
    (folder / "text").write_text("u1 [noise] THE COLOUR 11 dog (laughs)\n")
    (folder / "hyp").write_text("u1 THE COLOR ELEVEN DOG\n")
    assert counts(cli, "text", "hyp") == [4, 0, 0, 0] and counts(cli, "text", "hyp", "--exact") == [6, 3, 2, 0]


def test_trn_files_with_other_ids_are_not_matched_by_their_first_words(cli, folder):
    (folder / "text").write_text("the dog (s_1)\n")
    (folder / "hyp").write_text("the dog (t_1)\n")
    assert "it has 't_1' and the other 's_1'" in cli("score", "text", "hyp")[2]


def test_hypotheses_with_the_speaker_before_their_ids(cli, folder):
    (folder / "utt2spk").write_text("a zoe\nb bob\n")
    (folder / "hyp").write_text("bob-b ONE TOO\nzoe-a DON'T GO TOM\n")
    assert counts(cli, ".", "hyp") == [5, 1, 0, 0]


@pytest.mark.parametrize(
    ("ref", "hyp", "options", "expected"),
    [
        ("one [noise] two <cough>", "one two", ["--as-spelt"], [2, 0, 0, 0]),
        ("one [noise] two", "one two", ["--exact"], [3, 0, 1, 0]),
        ("el año", "el ano", ["--language", "es"], [2, 1, 0, 0]),
        ("die Maße", "die Masse", ["--language", "de", "--as-spelt"], [2, 1, 0, 0]),
        ("3 Hunde", "drei hunde", ["--language", "de"], [2, 0, 0, 0]),
        ("我有 一只猫。", "我 有一只狗", ["--language", "zh"], [5, 1, 0, 0]),
        ("The cat.", "the cut", ["--unit", "character"], [6, 1, 0, 0]),
        ("The cat", "the cat", ["--unit", "character", "--exact"], [6, 1, 0, 0]),
        ("knight two", "night too", ["--unit", "phone"], [5, 0, 0, 0]),
        ("cats 2", "bat two", ["--unit", "phone"], [6, 1, 1, 0]),
    ],
)
def test_what_is_counted(cli, folder, ref, hyp, options, expected):
    (folder / "text").write_text(f"a {ref}\n", encoding="utf-8")
    (folder / "hyp").write_text(f"a {hyp}\n", encoding="utf-8")
    report = json.loads(cli("score", "text", "hyp", "--json", *options)[1])
    assert [report[key] for key in ("words", "sub", "del", "ins")] == expected


def test_words_that_the_english_rules_merge_are_named(cli, folder):
    (folder / "text").write_text("a el año\n", encoding="utf-8")
    (folder / "hyp").write_text("a el ano\n")
    assert "ano = año" in cli("score", "text", "hyp")[2]
    (folder / "language").write_text("es\n")
    assert "WER 50.00%" in cli("score", "text", "hyp")[1]


def test_any_number_of_systems_are_compared_in_pairs_and_listed(cli, folder):
    for name, wrong in (("text", 0), ("one", 0), ("two", 8), ("three", 7)):
        (folder / name).write_text("".join(f"u{n} {'no' if n < wrong else 'yes'}\n" for n in range(10)))
    report = json.loads(cli("score", "text", "one", "two", "three", "--json", "--errors", "listed")[1])
    assert [report["wer"], report["hyp2"]["wer"], report["hyp3"]["wer"]] == [0, 80, 70]
    found = [(each["first"], each["second"], each["difference"], each["p_holm"]) for each in report["pairs"]]
    assert found == [(1, 2, 80, 3 * 2 / 2**8), (1, 3, 70, 2 * 2 / 2**7), (2, 3, -10, 1)]
    assert "7\tsubstitution\tYES\tNO\t10" in (folder / "listed/hyp3/confusions.tsv").read_text()
    assert "+80.00" in cli("score", "text", "one", "two", "three")[1]


def test_two_speakers_get_no_interval(cli, folder):
    (folder / "utt2spk").write_text("a ann\nb bob\n")
    assert "too few speakers for an interval" in cli("score", "text", "hyp")[1]
