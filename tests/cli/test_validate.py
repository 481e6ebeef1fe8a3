import numpy as np

from smallvoice.audio.samples import write_audio


def test_missing_words_are_counted_and_problems_set_the_status(cli, tmp_path):
    write_audio(tmp_path / "a.wav", np.zeros(800), 8000)
    (tmp_path / "wav.scp").write_text("a a.wav\n")
    (tmp_path / "text").write_text("a Yak, one yak!\n")
    (tmp_path / "lexicon").write_text("ONE W AH N\n")
    status, output, _ = cli("validate", tmp_path, "--lexicon", tmp_path / "lexicon")
    assert status == 0 and "YAK\t2" in output

    (tmp_path / "wav.scp").write_text("a a.wav\nb b.wav\n")
    status, _, messages = cli("validate", tmp_path)
    assert status == 2 and "2 problems" in messages and "wav.scp:2" in messages and "b.wav: no such" in messages


def test_clipping_silence_and_missing_transcripts_are_reported(cli, tmp_path):
    write_audio(tmp_path / "loud.wav", np.tile([9e4, 0, 5, -9e4, 7], 400), 8000)
    write_audio(tmp_path / "quiet.wav", np.zeros(1600), 16000)
    status, output, _ = cli("validate", tmp_path)
    assert status == 0 and "loud: 40.0% of the samples are clipped" in output and "quiet: digital silence" in output
    assert "1 at 8000 Hz, 1 at 16000 Hz" in output and "2 without a transcript" in output


def test_guesses_are_listed_as_a_lexicon_and_another_script_is_named(cli, tmp_path):
    write_audio(tmp_path / "a.wav", np.zeros(800), 8000)
    (tmp_path / "a.txt").write_text("Zorp—11 noth-\ning кот", encoding="utf-8")
    status, output, messages = cli("validate", tmp_path)
    assert status == 0 and "4 words" in output and "1 of the words are a guess" in output
    assert "\n  ZORP Z AO R P\n" in output and "another script" in messages


def test_another_language_gets_its_letters_and_no_english_guess(cli, recordings):
    for path in recordings.rglob("*.txt"):
        path.write_text("Ŋɔ́ɔ wa 12.", encoding="utf-8")
    status, output, _ = cli("validate", recordings, "--language", "mis")
    assert status == 0 and "5 letters are the phones: a w ŋ ɔ ɔ́\n" in output
    assert "no phones: 12 (8)" in output and "guess" not in output
    assert cli("validate", recordings, "--language", "Mboshi")[0] == 2
