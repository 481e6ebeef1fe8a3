import itertools

import numpy as np
import pytest

from smallvoice.building.guesser import learn_guesser
from smallvoice.scoring.wer import count_errors, total
from smallvoice.text.english.cmudict import all_words, pronunciations
from smallvoice.text.english.guesser import SHIPPED, load_guesser, save_guesser
from smallvoice.text.guesser import BEGIN, COST_STEP, END

SOUNDS = {"A": "AE", "B": "B", "C": "K", "I": "IH", "T": "T", "X": "K S"}


def planted(word):
    """X has two phones, C is soft before I, and a last E is silent but makes the A of its syllable long."""
    phones = [SOUNDS.get(letter, "") for letter in word]
    for place in range(len(word)):
        if word[place : place + 2] == "CI":
            phones[place] = "S"
    if word[-1] == "E" and word[-3] == "A":
        phones[-3] = "EY"
    return tuple(" ".join(phones).split())


@pytest.fixture(scope="module")
def language():
    syllables = ["".join(each) for each in itertools.product("BCTX", "AI")]
    words = ["".join(each) for each in itertools.product(syllables, syllables, "BCTX", ["", "E"])]
    np.random.default_rng(0).shuffle(words)
    return learn_guesser([(word, planted(word)) for word in words[50:]], order=4, most_ngrams=300), words[:50]


def test_planted_rules_are_learnt_and_survive_the_file(language, tmp_path):
    guesser, unseen = language
    save_guesser(tmp_path / "guesser", guesser)
    assert [next(iter(load_guesser(tmp_path / "guesser").guess(word))) for word in unseen] == list(map(planted, unseen))


def test_the_search_finds_what_brute_force_does():
    guesser, ngrams = load_guesser(), [()]
    for parent, count in enumerate(guesser.children.tolist()):
        ngrams += [(*ngrams[parent], last) for last in guesser.last[len(ngrams) : len(ngrams) + count].tolist()]
    nodes = {ngram: node for node, ngram in enumerate(ngrams)}

    def cost(ngram):
        if ngram in nodes:
            return int(guesser.costs[nodes[ngram]])
        return (int(guesser.backoffs[nodes[ngram[:-1]]]) if ngram[:-1] in nodes else 0) + cost(ngram[1:])

    for word in ("ZOG", "VUB", "KWIB"):
        options = [[n for n, (letter, _) in enumerate(guesser.graphones) if letter == each] for each in word]
        totals = {}
        for path in itertools.product(*options):
            said, marked = sum((guesser.graphones[n][1] for n in path), ()), (BEGIN, *path[::-1], END)
            steps = sum(cost(marked[:end]) for end in range(2, len(marked) + 1))
            totals[said] = totals.get(said, 0) + np.exp(-COST_STEP * steps)
        best = max(totals.values())
        expected = {said: each / best for said, each in totals.items() if each >= 0.2 * best}
        assert guesser.guess(word) == pytest.approx(expected, abs=0.02)


def test_the_shipped_guesser_is_small_and_knows_the_dictionary_it_learnt_from():
    words = [word for word in all_words()[::500] if word.isalpha()]
    errors = total(count_errors(pronunciations(word)[0], next(iter(load_guesser().guess(word)))) for word in words)
    assert errors.wer < 5 and SHIPPED.stat().st_size < 2_000_000
