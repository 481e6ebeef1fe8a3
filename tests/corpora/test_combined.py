"""Several corpora as one."""

import numpy as np
import pytest

from smallvoice.audio.samples import write_audio
from smallvoice.base.errors import InputError
from smallvoice.data.datadir import read_data_dir
from smallvoice.lexicon.lexicon import read_lexicon
from smallvoice.workflow.corpus_scripts import load_corpus
from smallvoice.workflow.loading import load_recipe
from smallvoice.workflow.plan.targets import Plan


@pytest.fixture
def two_corpora(tmp_path):
    """Both have a speaker 19."""
    for part, text in {"books": "THE ZORP", "plays": "A DOG"}.items():
        top = tmp_path / part / "LibriSpeech"
        write_audio(top / "train-clean-5/19/1/19-1-0.wav", np.arange(1600), 16000)
        (top / "train-clean-5/19/1/19-1.trans.txt").write_text(f"19-1-0 {text}\n")
        (top / "SPEAKERS.TXT").write_text("; ID | SEX\n19 | F | train-clean-5 | 1 | A reader\n")
    parts = {"books": {"script": "mini_librispeech"}, "plays": {"script": "mini_librispeech"}}
    sets = {"both": ["books/train", "plays/train"], "books": ["books/train"], "plays": ["plays/train"]}
    return {"script": "combined", "dir": str(tmp_path), "parts": parts, "sets": sets}


def test_speakers_stay_apart_and_all_words_get_one_phone_set(two_corpora, tmp_path):
    corpus = load_corpus(two_corpora)
    corpus.prepare(tmp_path / "out", 1)
    both = read_data_dir(tmp_path / "out/both")
    assert [(u.speaker, u.text) for u in both.utterances] == [("books-19", "THE ZORP"), ("plays-19", "A DOG")]
    assert both.genders == {"books-19": "f", "plays-19": "f"}
    lexicon = read_lexicon(tmp_path / "out/lexicon.txt")
    assert ("D", "AO", "G") in lexicon["DOG"] and ("Z", "AO", "R", "P") in lexicon["ZORP"]
    assert corpus.overlap("both", "plays") and not corpus.overlap("books", "plays")


def test_an_unknown_member_and_a_wrong_folder_are_refused(two_corpora, tmp_path):
    with pytest.raises(InputError, match="books/train"):
        load_corpus(two_corpora | {"sets": {"both": ["books/test"]}})
    with pytest.raises(InputError, match="has no books/ or plays/"):
        load_corpus(two_corpora | {"dir": str(tmp_path / "books")})


def test_every_study_of_the_recipe_english_can_be_planned(monkeypatch):
    monkeypatch.setattr("smallvoice.workflow.plan.targets.require_extra", lambda *_: None)
    recipe = load_recipe("english", {})
    assert {"train", "dev_child"} <= set(Plan(recipe, list(recipe.studies)).data.sets)
