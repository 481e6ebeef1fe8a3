import numpy as np

from smallvoice.io.audio import write_audio


def test_missing_words_are_counted_and_problems_set_the_status(cli, tmp_path):
    write_audio(tmp_path / "a.wav", np.zeros(800), 8000)
    (tmp_path / "wav.scp").write_text("a a.wav\n")
    (tmp_path / "text").write_text("a Yak, one yak!\n")
    (tmp_path / "lexicon").write_text("ONE W AH N\n")
    status, output, _ = cli("validate", tmp_path, "--lexicon", tmp_path / "lexicon")
    assert status == 0 and "YAK\t2" in output

    (tmp_path / "wav.scp").write_text("a a.wav\nb b.wav\n")
    status, _, messages = cli("validate", tmp_path)
    assert status == 2 and "2 problems" in messages and messages.count("wav.scp:2") == 2
