from itertools import product

import pytest

from smallvoice.lm import biased as module
from smallvoice.lm.biased import GeneralLm, Sentence, biased
from smallvoice.lm.kneser_ney import kneser_ney
from smallvoice.lm.ngram import BEGIN, END
from smallvoice.lm.ngram_trie import trie_of

TEXT = ["THE CAT SAT", "THE DOG SAT DOWN", "A DOG RAN", "THE CAT RAN OFF", "A BIRD SANG"] * 2
WHOLE = kneser_ney([each.split() for each in TEXT], (), 3)
WORDS = ["THE", "A", "CAT", "DOG", "SAT", "RAN"]


@pytest.fixture
def general(monkeypatch):
    monkeypatch.setattr(module, "_COMMON", 0)
    return GeneralLm(trie_of(WHOLE)).restricted_to([*WORDS, "ZEBU"])


def probability(model, history, word):
    return 10 ** model.log10_probability(tuple(history.split()), word)


def test_without_a_draft_every_kept_word_is_as_likely_as_in_the_whole_model(general):
    assert ("BIRD",) not in general.probabilities
    for model, first, second, word in product([general, biased(general, [])], [BEGIN, *WORDS], WORDS, [*WORDS, END]):
        history = f"{first} {second}"
        assert probability(model, history, word) == pytest.approx(probability(WHOLE, history, word), rel=1e-4)


def test_the_drafts_words_get_its_trust_and_the_general_model_the_rest(general):
    model = biased(general, [Sentence(["THE", "ZEBU", "SAT"], [0.99, 0.6, 0.99, 0.9], 1.0)])
    assert probability(model, f"{BEGIN} THE", "ZEBU") == pytest.approx(0.6, abs=0.1)
    expected = 0.4 * probability(WHOLE, f"{BEGIN} THE", "CAT")
    assert probability(model, f"{BEGIN} THE", "CAT") == pytest.approx(expected, rel=1e-4)
    assert probability(model, "THE CAT", "RAN") == pytest.approx(probability(WHOLE, "THE CAT", "RAN"), rel=1e-4)


def test_the_words_of_two_alternatives_recombine(general):
    sure = [0.99] * 6
    one, other = ["A", "CAT", "THE", "DOG", "SAT"], ["A", "DOG", "THE", "DOG", "RAN"]
    model = biased(general, [Sentence(one, sure, 0.5), Sentence(other, sure, 0.5)])
    assert model.perplexity([[*one[:4], other[4]]]) == pytest.approx(model.perplexity([one]), rel=0.05)
    assert model.perplexity([one]) < 1.4
