"""Text as people write and paste it, through the commands."""

import json

import numpy as np
import pytest

import smallvoice
from smallvoice.audio.samples import write_audio
from smallvoice.corpora.synthesiser import draw_voice, synthesise
from smallvoice.data.sources import inspect_data
from smallvoice.io.tables import read_tsv
from smallvoice.recognition.model_file import load_model_file, make_model_file, save_model_file
from smallvoice.recognition.usage import Usage
from smallvoice.text.pronounce import Pronouncer
from smallvoice.text.written import tokens


def record(folder, name, said, text=None):
    rng = np.random.default_rng(3)
    voice = draw_voice(30, "m", rng)
    parts = [synthesise(part.split(), voice, rng, snr_db=25) for part in said.split(",")]
    write_audio(folder / f"{name}.wav", np.concatenate(parts), 16000)
    if text:
        (folder / f"{name}.txt").write_text(text, encoding="utf-8")


def labels(out, tier, utterance):
    lines = (out / f"{tier}.ctm").read_text(encoding="utf-8").splitlines()
    return " ".join(line.split()[4] for line in lines if line.split()[0] == utterance)


@pytest.mark.parametrize(
    ("text", "written", "phones"),
    [
        ("11", "11", "IH L EH V AH N"),
        ("4th", "4th", "F AO R TH"),
        ("Jaimie's", "Jaimie's", "JH EY M IY Z"),
        ("Yes—who", "Yes who", "Y EH S HH UW"),
        ("café.", "café.", "K AH F EY"),
        ("drivin'", "drivin'", "D R AY V IH N"),
        ("Yes,who was...it?", "Yes who was it?", "Y EH S HH UW W AA Z IH T"),
        ("broth\u00ader will\u200b", "brother will", "B R AH DH ER W IH L"),
        ("noth-\ning", "nothing", "N AH TH IH NG"),
    ],
)
def test_a_transcript_file_gets_its_phones(text, written, phones, tmp_path):
    write_audio(tmp_path / "a.wav", np.zeros(1600), 16000)
    (tmp_path / "a.txt").write_text(text, encoding="utf-8")
    found, pronouncer = tokens(inspect_data(tmp_path, []).utterances[0].text), Pronouncer({}, None)
    first = [next(iter(pronouncer.variants(word))) for token in found for word in pronouncer.sayable(token)[0]]
    assert [token.written for token in found] == written.split()
    assert " ".join(sum(first, ())) == phones and not pronouncer.guessed


def test_a_word_split_within_a_table_s_cell_is_joined(tmp_path):
    write_audio(tmp_path / "a.wav", np.zeros(1600), 16000)
    (tmp_path / "metadata.csv").write_text('file,text\na.wav,"was noth-\r\ning\r\nleft"\n')
    assert inspect_data(tmp_path, []).utterances[0].text == "was nothing left"


def test_the_audio_chooses_the_reading_and_a_pause_may_lie_within_it(cli, model_file, tmp_path):
    record(tmp_path / "in", "oh", "NINE OH FIVE TWO", "905—2")
    record(tmp_path / "in", "zero", "NINE, ZERO FIVE TWO", "905—2")
    assert cli("align", model_file, tmp_path / "in", tmp_path / "out", "--one-speaker")[0] == 0
    assert labels(tmp_path / "out", "words", "oh") == labels(tmp_path / "out", "words", "zero") == "905 2"
    assert labels(tmp_path / "out", "phones", "oh") == "N AY N OW F AY V T UW"
    assert labels(tmp_path / "out", "phones", "zero") == "N AY N Z IH R OW F AY V T UW"
    rows = [line.split() for line in (tmp_path / "out/phones.ctm").read_text().splitlines() if line.startswith("zero")]
    assert float(rows[3][2]) - float(rows[2][2]) - float(rows[2][3]) > 0.2


def test_a_whole_word_model_reads_numerals(word_model, tmp_path):
    save_model_file(tmp_path / "model.npz", make_model_file(word_model, Usage(), [["ONE"]]))
    rng = np.random.default_rng(3)
    samples = synthesise(["ONE", "OH", "FIVE", "SIX"], draw_voice(30, "m", rng), rng, snr_db=25) / 32768
    found = smallvoice.load_model(tmp_path / "model.npz").align(samples, 16000, "105 sicks", method="none")
    assert [phone.label for phone in found.phones] == ["ONE", "OH", "FIVE", "<garbage>"] and not found.guessed


def test_guesses_are_reported_until_a_lexicon_has_the_word(cli, model_file, tmp_path):
    record(tmp_path / "in", "a", "SIX NINE", "Sixx 9")
    (tmp_path / "own").write_text("sixx S IY K S\n9 N AY\n")
    messages = cli("align", model_file, tmp_path / "in", tmp_path / "out")[2]
    assert "a guess" in messages and "SIXX (S IH K S)" in messages
    assert [(row["status"], row["guessed"]) for row in read_tsv(tmp_path / "out/quality.tsv")] == [
        ("ok", "SIXX S IH K S")
    ]
    assert (
        "a guess"
        not in cli("align", model_file, tmp_path / "in", tmp_path / "own_out", "--lexicon", tmp_path / "own")[2]
    )
    assert labels(tmp_path / "own_out", "phones", "a") == "S IY K S N AY"

    status, _, messages = cli("adapt", model_file, tmp_path / "in", tmp_path / "new.npz", "--method", "vtln")
    assert status == 0 and "SIXX (S IH K S)" in messages and "garbage" not in messages
    assert "SIXX" not in load_model_file(tmp_path / "new.npz").acoustic.lexicon


def test_another_script_gets_a_warning(cli, model_file, tmp_path):
    record(tmp_path / "in", "a", "SIX NINE", "six 九")
    status, _, messages = cli("align", model_file, tmp_path / "in", tmp_path / "out")
    assert status == 0 and "another script" in messages and labels(tmp_path / "out", "words", "a") == "six 九"


def test_prompts_are_heard_in_any_reading_and_printed_as_written(cli, model_file, tmp_path):
    said = {"a": "NINE OH FIVE", "b": "NINE ZERO FIVE", "c": "SEVEN SIX", "d": "TWO ONE"}
    for name, words in said.items():
        record(tmp_path / "in", name, words)
    (tmp_path / "prompts").write_text("905\nSev-\nen—sixx!\ntwo/one\n", encoding="utf-8")
    (tmp_path / "own").write_text("TWO/ONE T UW W AH N\n")
    options = ["--prompts", tmp_path / "prompts", "--lexicon", tmp_path / "own", "--format", "json", "--one-speaker"]
    _, output, messages = cli("transcribe", model_file, tmp_path / "in", *options)
    assert [each["text"] for each in json.loads(output)] == ["905", "905", "SEVEN SIXX", "TWO/ONE"]
    assert "SIXX (S IH K S)" in messages
