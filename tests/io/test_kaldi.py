"""Kaldi's own programs read what smallvoice writes."""

import math

import numpy as np
import pytest

from smallvoice.audio.samples import write_audio
from smallvoice.data.datadir import write_data_dir
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.io.archive import write_archive
from smallvoice.lm.kneser_ney import kneser_ney
from smallvoice.lm.ngram import BEGIN, END, write_arpa


def matrices_in(text):
    entries = (each.split("[") for each in text.split("]")[:-1])
    return {key.strip(): [list(map(float, row.split())) for row in rows.strip().splitlines()] for key, rows in entries}


@pytest.mark.parametrize("source", ["ark:x.ark", "scp:x.scp"])
def test_an_archive(kaldi, tmp_path, rng, source):
    matrices = {"a": rng.normal(size=(5, 3)), "empty": np.zeros((0, 3)), "é": rng.normal(size=(1, 3))}
    write_archive(tmp_path / "x.ark", matrices.items())
    read = matrices_in(kaldi(f"copy-feats {source} ark,t:-"))
    assert list(read) == list(matrices)
    for key, matrix in matrices.items():
        np.testing.assert_allclose(np.reshape(read[key], (-1, 3)), matrix, rtol=1e-5)


@pytest.mark.parametrize("has_segments", [False, True])
def test_a_data_directory(kaldi, tmp_path, rng, has_segments):
    """Kaldi is told that the tables are sorted, and so checks that. Its order puts capitals first."""
    utterances = []
    for number, speaker in enumerate(["kim", "Lee", "kim"], 1):
        write_audio(path := tmp_path / f"{number}.wav", rng.normal(0, 900, 16000 * number), 16000)
        span = {"start": 0.5, "end": None if number == 3 else 1.0} if has_segments else {}
        utterances.append(Utterance(f"{speaker}-{number}", speaker, path, "ONE TWO", **span))
    write_data_dir(tmp_path / "data", DataSet(tuple(utterances)))
    waves = "scp,s,cs:data/wav.scp"
    if has_segments:
        kaldi("extract-segments scp,s:data/wav.scp data/segments ark:waves")
        waves = "ark:waves"
    kaldi(f"compute-mfcc-feats {waves} ark:feats")
    kaldi("compute-cmvn-stats --spk2utt=ark:data/spk2utt ark,s,cs:feats ark:cmvn")
    lengths = kaldi("apply-cmvn --utt2spk=ark,s,cs:data/utt2spk ark:cmvn ark:feats ark:- | feat-to-len ark:- ark,t:-")
    frames = [48, 48, 248] if has_segments else [198, 98, 298]
    assert lengths.split()[::2] == ["Lee-2", "kim-1", "kim-3"] and list(map(int, lengths.split()[1::2])) == frames
    (tmp_path / "heard").write_text("Lee-2 ONE\nkim-1 ONE TWO\nkim-3 ONE TWO\n")
    assert "[ 1 / 6, 0 ins, 1 del" in kaldi("compute-wer --text --mode=strict ark:data/text ark:heard")


@pytest.mark.parametrize("order", [2, 3])
def test_an_arpa_file(kaldi, tmp_path, rng, order):
    """A sentence that the LM has learnt needs no back-off, and costs in Kaldi's G what its n-grams cost here."""
    words = [f"W{number}" for number in range(12)]
    sentences = [rng.choice(words, 5).tolist() for _ in range(40)]
    write_arpa(tmp_path / "lm.arpa", model := kneser_ney(sentences, words, order))
    kaldi("arpa2fst --disambig-symbol='#0' --write-symbol-table=words.txt lm.arpa G.fst")
    for sentence in sentences[:3]:
        (tmp_path / "s.txt").write_text("".join(f"{n} {n + 1} {word}\n" for n, word in enumerate(sentence)) + "5\n")
        composed = "fstcompile --acceptor --isymbols=words.txt s.txt | fstcompose - G.fst"
        cost = float(kaldi(f"{composed} | fstshortestdistance --reverse").split()[1])
        padded = (BEGIN, *sentence, END)
        ours = sum(model.probabilities[padded[max(end - order, 0) : end]] for end in range(2, len(padded) + 1))
        assert cost == pytest.approx(-math.log(10) * ours, abs=1e-3)
