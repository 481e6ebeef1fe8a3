"""Planted miscues are what they are called."""

from pathlib import Path

import kaldialign

from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.evaluation.labels import Labels, ScoredWord
from smallvoice.evaluation.miscues import Planter

SENTENCES = ["The cat sat here.", "I see two hats", "We hear the sea too", "A bat hit me"]
HOMOPHONES = [{"HERE", "HEAR"}, {"SEE", "SEA"}, {"TWO", "TOO"}]
NEAR = [{"CAT", "SAT", "BAT"}, {"SEE", "SEA", "WE", "ME"}, {"I", "A"}]
DATA = DataSet(tuple(Utterance(f"{s}{n}", s, Path(), text) for s in "abcde" for n, text in enumerate(SENTENCES)))


def plain(words):
    return [word.upper().rstrip(".") for word in words]


def test_each_kind_is_one_edit_at_its_place():
    planter, seen = Planter(DATA, Labels(), {}), set()
    assert all(text.kind == "true" for text in planter.texts(0).values())
    for round_number in range(1, 13):
        for key, (words, kind, place) in planter.texts(round_number).items():
            said, text = plain(SENTENCES[int(key[1])].split()), plain(words)
            edits = kaldialign.edit_distance(text, said)
            seen.add(kind)
            if kind in ("true", "other_text"):
                assert (text == said) == (kind == "true")
                continue
            assert edits["total"] == edits[{"skip": "del", "insertion": "ins"}.get(kind, "sub")] == 1
            assert text[:place] == said[:place] and text[place : place + 1] != said[place : place + 1]
            assert kind == "insertion" or {text[place], said[place]} not in HOMOPHONES
            assert kind != "near_miss" or any({text[place], said[place]} <= each for each in NEAR)
    assert len(seen) == 6


def test_a_sentence_that_was_not_read_well_gets_no_miscue():
    scores = {
        u.id: [ScoredWord(w, [10, 7] if u.speaker == "a" else [9, 6]) for w in u.text.split()] for u in DATA.utterances
    }
    texts = [pair for n in (1, 2, 3) for pair in Planter(DATA, Labels(scores=scores), {}).texts(n).items()]
    assert {key[0] for key, text in texts if text.place >= 0} == {"a"}
    assert {key[0] for key, text in texts if text.kind == "other_text"} == set("bcde")
