import json
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from smallvoice.audio.pauses import cut_at_pauses, variances
from smallvoice.audio.samples import resample, write_audio
from smallvoice.corpora.digit_sounds import PRONUNCIATIONS
from smallvoice.recognition.model_file import load_model_file, save_model_file
from smallvoice.recognition.usage import Usage
from smallvoice.scoring.wer import count_errors, total


def texts(output):
    return {key: tuple(words) for key, *words in map(str.split, output.splitlines())}


def errors(output, utterances):
    heard = texts(output)
    return total(count_errors(words, heard[f"kim-{key}"]) for key, (words, _) in utterances.items()).count


def test_the_default_method_beats_the_plain_decode(cli, model_file, recordings, child_utterances):
    status, output, messages = cli("transcribe", model_file, recordings)
    assert (status, messages) == (0, "") and errors(output, child_utterances) <= 2
    assert errors(cli("transcribe", model_file, recordings, "--method", "none")[1], child_utterances) >= 6


def test_the_beam_comes_from_the_model_file_or_the_flag(cli, model_file, recordings, child_utterances, tmp_path):
    def errors_with(model, *options):
        return errors(cli("transcribe", model, recordings, *options)[1], child_utterances)

    narrow = tmp_path / "narrow.npz"
    save_model_file(narrow, replace(load_model_file(model_file), usage=Usage(beam=0.1, grammar_beam=0.1)))
    assert errors_with(narrow) == errors_with(model_file, "--beam", 0.1) > 5
    assert errors_with(narrow, "--beam", 60) <= 2


def test_the_three_formats_agree(cli, model_file, recordings):
    text, ctm, records = (cli("transcribe", model_file, recordings, "--format", f)[1] for f in ("text", "ctm", "json"))
    assert texts(text) == {record["utt"]: tuple(record["text"].split()) for record in json.loads(records)}
    timed = [(r["utt"], w["start"], w["word"], w["confidence"]) for r in json.loads(records) for w in r["words"]]
    assert timed == [(f[0], float(f[2]), f[4], float(f[5])) for f in map(str.split, ctm.splitlines())]


def test_prompts_grammars_and_lexicons(cli, model_file, recordings, child_utterances, tmp_path):
    prompts = "\n".join(" ".join(words).lower() for words, _ in child_utterances.values())
    (tmp_path / "prompts").write_text(f"{prompts}\nNo sun!\nxqzzy\n")
    _, output, messages = cli("transcribe", model_file, recordings, "--prompts", tmp_path / "prompts")
    assert errors(output, child_utterances) == 0 and "a guess; correct them with --lexicon: XQZZY (" in messages
    (tmp_path / "g.gram").write_text("public <s> = (one | two)+;")
    heard = texts(cli("transcribe", model_file, recordings, "--grammar", tmp_path / "g.gram")[1])
    assert set().union(*heard.values()) == {"ONE", "TWO"}
    word = next(iter(child_utterances.values()))[0][0]
    (tmp_path / "more").write_text(f"{word} K K K K\nSAME {PRONUNCIATIONS[word]}\n")
    assert texts(cli("transcribe", model_file, recordings, "--lexicon", tmp_path / "more")[1])["kim-s50-0"][0] == "SAME"


def test_bad_recordings_are_named_and_the_rest_is_transcribed(cli, model_file, recordings, child_utterances):
    for size in (0, 100, 800):
        write_audio(recordings / f"short{size}.wav", np.arange(size), 16000)
    soundfile.write(recordings / "nan.wav", np.full(9000, np.nan), 16000, "FLOAT")
    (recordings / "cut.wav").write_bytes((recordings / "nan.wav").read_bytes()[:20])
    write_audio(recordings / "silent.wav", np.zeros(16000), 16000)
    status, output, messages = cli("transcribe", model_file, recordings)
    assert status == 0 and errors(output, child_utterances) <= 2
    for name in ("short0", "short100", "short800", "nan", "cut"):
        assert texts(output)[name] == () and f"{name}.wav: " in messages
    [silent] = json.loads(cli("transcribe", model_file, recordings / "silent.wav", "--format", "json")[1])
    assert (silent["words"], silent["warp"]) == ([], 1)
    status, output, messages = cli("transcribe", model_file, recordings / "cut.wav")
    assert (status, output) == (2, "") and "cut.wav: unreadable" in messages


def test_other_rates_and_channels(cli, model_file, child_utterances, tmp_path):
    for key, (_, samples) in child_utterances.items():
        (tmp_path / "wide/kim").mkdir(parents=True, exist_ok=True)
        stereo = np.outer(resample(samples, 16000, 44100) / 32768, [0, -1])
        soundfile.write(tmp_path / f"wide/kim/{key}.flac", stereo, 44100)
    _, output, messages = cli("transcribe", model_file, tmp_path / "wide")
    assert errors(output, child_utterances) <= 2 and not messages
    assert not any(texts(cli("transcribe", model_file, tmp_path / "wide", "--channel", 1)[1]).values())
    write_audio(tmp_path / "narrow.wav", resample(samples, 16000, 8000), 8000)
    assert "less bandwidth" in cli("transcribe", model_file, tmp_path / "narrow.wav")[2]


def test_a_long_recording_is_cut_and_keeps_its_times(cli, model_file, child_utterances, tmp_path):
    utterances = list(child_utterances.values()) * 2
    padded = [np.pad(samples, (0, 80000 - len(samples))) for _, samples in utterances]
    write_audio(tmp_path / "long.wav", np.concatenate(padded), 16000)
    [record] = json.loads(cli("transcribe", model_file, tmp_path / "long.wav", "--format", "json")[1])
    heard = [[w["word"] for w in record["words"] if w["start"] // 5 == number] for number in range(len(utterances))]
    assert total(count_errors(words, found) for (words, _), found in zip(utterances, heard, strict=True)).count <= 4


def test_sound_without_pauses_is_cut_where_it_is_quietest(rng):
    samples = rng.normal(0, 1000, 50 * 8000) * np.repeat(rng.choice([0.02, 1], 1000, p=[0.3, 0.7]), 400)
    samples[20 * 8000 : 20 * 8000 + 4000] *= 0.001
    first, second = cut_at_pauses(samples, 8000)
    assert first.stop == second.start and 20 < first.stop / 8000 < 20.5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--method", "vtnl"], "did you mean 'vtln'?"),
        (["--method", "cmllr_supervised"], "needs the words beforehand"),
        (["--method", "lp_order"], "does not suit this model"),
        (["--beam", "0"], "beam: Input should be greater than 0"),
        (["--lm", "a", "--prompts", "b"], "give one of them"),
    ],
)
def test_refusals(cli, model_file, recordings, options, message):
    status, _, messages = cli("transcribe", model_file, recordings, *options)
    assert status == 2 and message in messages


def test_a_model_file_that_is_cut_off_is_refused(cli, model_file, recordings, tmp_path):
    (tmp_path / "cut.npz").write_bytes(model_file.read_bytes()[:-999])
    status, _, messages = cli("transcribe", tmp_path / "cut.npz", recordings)
    assert status == 2 and "cut.npz: cut off" in messages


@pytest.mark.parametrize("told", [True, False])
def test_an_adapted_model_needs_no_method(cli, model_file, recordings, child_utterances, tmp_path, told):
    held_out = dict(list(child_utterances.items())[4:])
    (tmp_path / "later/kim").mkdir(parents=True)
    for path in sorted(recordings.glob("kim/*")):
        if path.stem in held_out:
            path.rename(tmp_path / "later/kim" / path.name)
        elif path.suffix == ".txt" and not told:
            path.unlink()
    assert cli("adapt", model_file, recordings, tmp_path / "kim.npz")[0] == 0
    before = errors(cli("transcribe", model_file, tmp_path / "later", "--method", "none")[1], held_out)
    assert before >= 3 and errors(cli("transcribe", tmp_path / "kim.npz", tmp_path / "later")[1], held_out) <= 1


def test_adapting_to_one_digit_falls_back_and_to_silence_is_refused(cli, model_file, child_utterances, tmp_path):
    write_audio(tmp_path / "one.wav", next(iter(child_utterances.values()))[1][:12000], 16000)
    status, _, messages = cli("adapt", model_file, tmp_path / "one.wav", tmp_path / "new.npz")
    assert status == 0 and "fell back to" in messages
    write_audio(tmp_path / "one.wav", np.zeros(9000), 16000)
    assert cli("adapt", model_file, tmp_path / "one.wav", tmp_path / "other.npz")[0] == 2


def test_variances_match_numpy_up_to_the_last_sample(rng):
    samples, starts = rng.normal(3000, 5, 100).astype(np.float32), np.array([0, 7, 90])
    assert variances(samples, starts, 16) == pytest.approx([samples[n : n + 16].var() for n in starts], rel=1e-3)
