"""Planted drafts, under the shipped `english`, for a synthetic voice."""

import pytest

from smallvoice.base.shipped import shipped_file
from smallvoice.io.drafts import Alternative
from smallvoice.lm.biased import GeneralLm
from smallvoice.recognition.last_pass import last_pass
from smallvoice.recognition.model_file import load_model_file
from smallvoice.recognition.redecoding import NO_DRAFT, Redecoder, spoken_drafts
from smallvoice.recognition.transcribe import recognizer_for
from spoken import say

SAID = "Mister Zorblat gave the little dog three red apples"


@pytest.fixture(scope="module")
def redecode():
    model_file, recognizer = recognizer_for(load_model_file(shipped_file("english")), None, None)
    general, waveforms = GeneralLm(model_file.language.trie()), {"u": say(SAID)[0]}
    first = recognizer.decode(*model_file.make_speaker("", waveforms, ()))
    assert "ZORBLAT" not in first.words("u")

    def run(*texts, probability=0.9):
        draft = tuple(Alternative(tuple(t.split()), (probability,) * len(t.split()), 1 / len(texts)) for t in texts)
        sentences, words = spoken_drafts({"u": draft}, model_file.acoustic)
        speaker = model_file.with_words(words).make_speaker("", waveforms, ())[0]
        return last_pass(model_file, recognizer, speaker, first, Redecoder(general, recognizer.decoding, sentences))[0]

    return run


@pytest.mark.parametrize(
    "draft",
    [
        ["Mr. Zorblat gave the little dog 3 red apples."],
        ["Mr. Zorblat gave the dog three red apples."],  # tidied away
        ["Mr. Zorblat gave the little dog three red apples. Thank you for watching!"],  # made up
        ["Mr. Zorblat gave the enormous dog three red apples.", "Mr. Smith gave the little dog three red apples."],
    ],
)
def test_the_sound_decides_among_the_drafts_words_and_the_general_models(redecode, draft):
    assert redecode(*draft).words("u") == tuple(SAID.upper().split())


def test_the_general_model_wins_where_whisper_is_unsure(redecode):
    """The draft has a word that sounds right, and that the general model finds unlikely there."""
    draft = SAID.replace("red", "read")
    assert redecode(draft, probability=0.99).words("u")[-2] == "READ"
    assert redecode(draft, probability=1e-9).words("u")[-2] != "READ"


def test_nothing_is_written_where_whisper_heard_nothing(redecode):
    state = redecode()
    assert state.words("u") == () and state.notes[-1].event == NO_DRAFT
