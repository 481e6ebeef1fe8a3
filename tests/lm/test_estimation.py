"""The arrays against the papers' equations, written out with dictionaries, and against planted weights."""

import math
from collections import Counter

import numpy as np
import pytest

from smallvoice.lm.kneser_ney import kneser_ney
from smallvoice.lm.mixture import mixed_model
from smallvoice.lm.ngram import BEGIN, END, NgramModel, read_arpa, write_arpa
from smallvoice.lm.overlap import without_digests, without_sentences

WORDS = [f"W{number}" for number in range(60)]


def language(seed, sentences, sample=0):
    """Text from a Markov chain, which `seed` chooses."""
    following = np.random.default_rng(seed).dirichlet(2 / np.arange(1, 61), 61)
    rng, text = np.random.default_rng([seed, sample]), []
    for _ in range(sentences):
        words = [60]
        for _ in range(rng.integers(1, 8)):
            words.append(rng.choice(60, p=following[words[-1]]))
        text.append(tuple(WORDS[word] for word in words[1:]))
    return text


def estimate(sources, words=WORDS, order=3, ngrams=10**6, weights=None, **options):
    return mixed_model(
        sources, words, order=order, ngrams=ngrams, weights=weights or dict.fromkeys(sources, 1), **options
    )


def chen_and_goodman(text, order):
    marked = [(BEGIN, *words, END) for words in text]
    seen = Counter(s[i : i + n] for s in marked for n in range(1, order + 1) for i in range(len(s) - n + 1))
    preceded = Counter(ngram[1:] for ngram in seen)
    count = Counter({g: c if len(g) == order or g[0] == BEGIN else preceded[g] for g, c in seen.items()})
    del count[(BEGIN,)]
    discounts = {}
    for length in range(1, order + 1):
        n = Counter(c for ngram, c in count.items() if len(ngram) == length)
        found = [c - (c + 1) * n[1] / (n[1] + 2 * n[2]) * n[c + 1] / n[c] if n[c] * n[c + 1] else 0 for c in (1, 2, 3)]
        discounts[length] = [0, *(found if min(found) > 0 else [0.5, 1, 1.5])]
    assert discounts[order][1] != 0.5

    def probability(history, word):
        lower = probability(history[1:], word) if history else 1 / (len(WORDS) + 2)  # the end, and the unknown word
        counts, discount = [count[*history, each] for each in (*WORDS, END)], discounts[len(history) + 1]
        if not any(counts):
            return lower
        own, spare = count[*history, word], sum(discount[min(c, 3)] for c in counts)
        return (own - discount[min(own, 3)] + spare * lower) / sum(counts)

    return probability


@pytest.mark.parametrize("order", [2, 3, 4])
def test_each_ngram_has_the_weighted_sum_of_the_sources_probabilities(order):
    texts = {"a": language(1, 150), "b": language(2, 200)}
    model = estimate(texts, order=order, weights={"a": 3, "b": 1})
    a, b = (chen_and_goodman(text, order) for text in texts.values())
    longer = [ngram for ngram in model.probabilities if len(ngram) > 1]
    assert {(BEGIN, *words, END)[-order:] for words in texts["b"]} <= set(longer)
    for *history, word in longer[::3]:
        expected = 0.75 * a(tuple(history), word) + 0.25 * b(tuple(history), word)
        assert 10 ** model.probabilities[*history, word] == pytest.approx(expected)


def test_one_text_can_have_three_discounts_too():
    text = language(1, 150)
    model, expected = kneser_ney(text, [*WORDS, "UNKNOWN"], 3, discounts=3), chen_and_goodman(text, 3)
    for history in [(), ("W59", "W58"), *list(model.backoffs)[::20]]:
        found = [10 ** model.log10_probability(history, word) for word in WORDS]
        assert found == pytest.approx([expected(history, word) for word in WORDS])


@pytest.mark.parametrize(("order", "ngrams"), [(1, 100), (2, 200), (3, 300), (3, 10**6), (4, 500)])
def test_every_history_sums_to_one_with_unknown_words_counts_and_pruning(tmp_path, order, ngrams):
    counts = {("W1",): 900, ("W2",): 500, ("W59",): 100, ("W1", "W2"): 40, ("W1", "W59"): 10}
    sources = {"a": language(1, 150), "b": language(2, 100), "c": {g: c for g, c in counts.items() if len(g) <= order}}
    write_arpa(tmp_path / "lm", estimate(sources, WORDS[1:40], order, ngrams))
    model = read_arpa(tmp_path / "lm")
    assert len(model.probabilities) <= ngrams
    assert {word for ngram in model.probabilities for word in ngram} == {BEGIN, END, *WORDS[1:40]}
    for history in [(), ("W39", "W39"), *model.backoffs]:
        total = sum(10 ** model.log10_probability(history, word) for word in [*WORDS[1:40], END])
        assert total == pytest.approx(1, abs=1e-4)


def test_a_list_of_counts_worked_out_on_paper():
    # A is followed by two words, and the lowest count of a pair is 10: so 40 are left to the unigrams, of 90.
    counts = {("A",): 7000, ("B",): 3000, ("C",): 1, ("A", "B"): 40, ("A", "A"): 10}
    model = estimate({"list": counts}, "ABC", order=2)
    assert 10 ** model.log10_probability(("A",), "B") == pytest.approx((40 + 40 * 0.3) / 90, rel=1e-3)


def test_pruning_drops_the_bigrams_whose_loss_changes_the_model_least():
    text = language(3, 120)
    full, vocabulary = estimate({"a": text}, order=2), [*WORDS, END]
    frequency = Counter(word for words in text for word in (BEGIN, *words))

    def divergence(bigram):
        history = bigram[:1]
        rest = [w for w in vocabulary if (*history, w) in full.probabilities and w != bigram[1]]
        left, below = (1 - sum(10 ** full.log10_probability(h, w) for w in rest) for h in (history, ()))
        others = {ngram: value for ngram, value in full.probabilities.items() if ngram != bigram}
        without = NgramModel(2, others, {history: math.log10(left / below)})
        pairs = [(full.log10_probability(history, w), without.log10_probability(history, w)) for w in vocabulary]
        return frequency[bigram[0]] * sum(10**p * (p - q) for p, q in pairs)

    kept = estimate({"a": text}, order=2, ngrams=162).probabilities
    losses = {ngram: divergence(ngram) for ngram in full.probabilities if len(ngram) == 2}
    assert 155 < len(kept) <= 162
    assert min(losses[g] for g in losses if g in kept) > max(losses[g] for g in losses if g not in kept)


def test_fitted_weights_find_the_planted_mixture(caplog):
    caplog.set_level("INFO")
    target = language(1, 240, sample=1) + language(2, 60, sample=1)
    np.random.default_rng(0).shuffle(target)
    sources = {"a": language(1, 2000), "b": language(2, 2000), "c": language(3, 500), "target": target}
    fitted, even = estimate(sources, order=2, fit_to=["target"]), estimate(sources, order=2)
    a, b, c, own = [record.args[1] for record in caplog.records if "weight" in record.msg][:4]
    assert a > 2 * b > 2 * c and own < a
    unseen = language(1, 160, sample=2) + language(2, 40, sample=2)
    assert fitted.perplexity(unseen) < 0.95 * even.perplexity(unseen)


def test_test_sentences_are_found_alone_within_others_and_across_two():
    def sentences(text):
        return [tuple(each.split()) for each in text.split(",")]

    text = sentences("A B, X A B, X C D E F G H X, Y, X C D, E F G H, Z, C D E F G")
    assert without_sentences(text, sentences("A B, C D E F G H")) == sentences("X A B, Y, Z, C D E F G")
    assert without_digests(sentences("abc, A B"), {"ba7816bf8f01cfea"}) == [("A", "B")]  # the example of FIPS 180-2
