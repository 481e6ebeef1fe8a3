from itertools import pairwise

import numpy as np
import pytest
from praatio import textgrid

from smallvoice.audio.samples import write_audio
from smallvoice.corpora.synthesiser import draw_voice, synthesise
from smallvoice.io.tables import read_tsv


def tiers_of(path):
    return {tier.name: tier.entries for tier in textgrid.openTextgrid(path, includeEmptyIntervals=True).tiers}


def labels(entries):
    return [entry.label for entry in entries if entry.label]


def quality(out):
    return {row["utt"]: row for row in read_tsv(out / "quality.tsv")}


def test_textgrids_span_the_recordings_and_keep_the_spelling(cli, model_file, recordings, child_utterances, tmp_path):
    assert cli("align", model_file, recordings, tmp_path / "out")[0] == 0
    ctm = [line.split() for line in (tmp_path / "out/words.ctm").open()]
    for key, (_, samples) in child_utterances.items():
        tiers = tiers_of(tmp_path / f"out/kim/{key}.TextGrid")
        assert list(tiers) == ["words", "phones"]
        assert labels(tiers["words"]) == (recordings / f"kim/{key}.txt").read_text().split()
        assert [float(f[2]) for f in ctm if f[0] == f"kim-{key}"] == pytest.approx(
            [e.start for e in tiers["words"] if e.label], abs=1e-3
        )
        for entries in tiers.values():
            assert entries[0].start == 0 and entries[-1].end == pytest.approx(len(samples) / 16000)
            assert all(one.end == other.start for one, other in pairwise(entries))
    assert all(float(row["warp"]) == pytest.approx(0.8, abs=0.04) for row in quality(tmp_path / "out").values())


def test_planted_words_are_found_in_a_long_recording_and_in_its_segments(cli, model_file, tmp_path, rng):
    voice, words = draw_voice(10, "f", rng), rng.choice(["ONE", "NINE", "ZERO", "OH"], 60).tolist()
    utterances = [synthesise([word], voice, rng, snr_db=25) for word in words]
    edges = np.cumsum([0, *map(len, utterances)]) / 16000
    write_audio(tmp_path / "long.wav", np.concatenate(utterances), 16000)
    (tmp_path / "long.txt").write_text(" ".join(words))
    (tmp_path / "data").mkdir()
    for name, text in {
        "wav.scp": f"long {tmp_path}/long.wav",
        "segments": f"a long 0 {edges[30]}\nb long {edges[30]} -1\nc long 0 {edges[2]}",
        "text": f"a {' '.join(words[:30])}\nb {' '.join(words[30:])}\nc {' '.join(words[:2])}",
        "utt2spk": "a kim\nb kim\nc kim",
    }.items():
        (tmp_path / "data" / name).write_text(text)
    for source in ("long.wav", "data"):
        assert cli("align", model_file, tmp_path / source, tmp_path / "out")[0] == 0
        tiers = tiers_of(tmp_path / "out/long.TextGrid")
        found = np.array([entry[:2] for entry in tiers["words"] if entry.label])
        # The synthesiser leaves 0.15 to 0.35 s on either side of a word.
        margins = np.array([found[:, 0] - edges[:-1], edges[1:] - found[:, 1]])
        assert np.mean((margins > 0.08) & (margins < 0.42)) > 0.9
    assert labels(tiers["kim (2) - words"]) == words[:2]


def test_misreadings_fit_worse_and_failures_are_listed(cli, model_file, recordings, child_utterances, tmp_path):
    said = {key: list(words) for key, (words, _) in child_utterances.items()}
    cli("align", model_file, recordings, tmp_path / "right")
    for key, words in {"s50-0": said["s50-0"][1:], "s50-1": [*said["s50-1"], "SEVEN"], "s50-2": ["SIX"] * 300}.items():
        (recordings / f"kim/{key}.txt").write_text(" ".join(words))
    (recordings / "kim/s50-3.txt").unlink()
    status, _, messages = cli("align", model_file, recordings, tmp_path / "out")
    right, rows = quality(tmp_path / "right"), quality(tmp_path / "out")
    assert status == 0 and "300 words need" in messages and "no transcript" in rows["kim-s50-3"]["reason"]
    for key in ("kim-s50-0", "kim-s50-1"):
        assert (right[key]["status"], rows[key]["status"]) == ("ok", "doubtful")
    assert [row["status"] for row in rows.values()][2:4] == ["failed"] * 2
    assert len(list(tmp_path.glob("out/kim/*.TextGrid"))) == 6


def test_unknown_words_and_text_that_looks_like_code(cli, model_file, child_utterances, tmp_path):
    write_audio(tmp_path / "in/=SUM(1) $(x).wav", child_utterances["s50-0"][1], 16000)
    (tmp_path / "in/=SUM(1) $(x).txt").write_text('"Sun," <b> zzyzx no-one')
    (tmp_path / "more").write_text("ZZYZX Z IH K S\n")
    _, _, messages = cli("align", model_file, tmp_path / "in", tmp_path / "out", "--lexicon", tmp_path / "more")
    tiers = tiers_of(tmp_path / "out/=SUM(1) $(x).TextGrid")
    assert labels(tiers["words"]) == ['"Sun,"', "<b>", "zzyzx", "no-one"] and "<B> (1)" in messages
    assert " ".join(labels(tiers["phones"])) == "S AH N <garbage> Z IH K S N OW W AH N"
    assert (tmp_path / "out/quality.tsv").read_text().splitlines()[1].startswith("'=SUM(1)_$(x)\t")
