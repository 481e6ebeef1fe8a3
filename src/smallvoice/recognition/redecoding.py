"""A second pass over each utterance, under a language model that is biased towards Whisper's draft of it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain

import numpy as np

from smallvoice.graphs.tree_graph import tree_graph
from smallvoice.io.drafts import Alternative, Draft
from smallvoice.lexicon.lexicon import Lexicon
from smallvoice.lm.biased import GeneralLm, Sentence, biased
from smallvoice.lm.ngram_trie import trie_of
from smallvoice.model.acoustic import AcousticModel
from smallvoice.recognition.recognizer import SearchResult
from smallvoice.search.decoder import Decoder, Decoding
from smallvoice.text.pronounce import Pronouncer
from smallvoice.text.written import tokens

NO_DRAFT = "no words: Whisper heard none"
_LEAST_DOUBT = 1e-3  # in any word
_LM_FACTOR = 1.7  # on the LM weight, as a draft knows more than the general model
_END_TRUST = 0.9
_BEAM = 30.0  # the graph is small, and leaving the draft costs much at once
Sentences = Mapping[str, list[Sentence]]  # by utterance


def spoken_drafts(drafts: Mapping[str, Draft], model: AcousticModel) -> tuple[Sentences, Lexicon]:
    """Return the drafts as spoken words, and the phones of those that the model lacks. What has none is left out."""
    pronouncer = Pronouncer(model.lexicon, model.topology.units, model.language)

    def spoken(alternative: Alternative) -> Sentence:
        words, trust = [], []
        for written, probability in _whole_words(alternative, model):
            for token in tokens(written, model.lexicon, model.language):
                for word in next(iter(pronouncer.sayable(token)), ()):
                    words.append(word)
                    trust.append(1 - max(1 - probability, _LEAST_DOUBT))
        return Sentence(words, [*trust, _END_TRUST], alternative.posterior)

    sentences = {key: [each for each in map(spoken, draft) if each.words] for key, draft in drafts.items()}
    used = {word for own in sentences.values() for each in own for word in each.words}
    return sentences, {word: pronouncer.variants(word) for word in sorted(used) if word not in model.lexicon}


def _whole_words(alternative: Alternative, model: AcousticModel) -> Iterator[tuple[str, float]]:
    """Yield the draft's words with their probabilities. Without spaces, Whisper's words are not the lexicon's."""
    pairs = list(zip(alternative.words, alternative.probabilities, strict=True))
    if not model.language.is_unspaced:
        yield from pairs
        return
    text, by_sign = "".join(alternative.words), [probability for word, probability in pairs for _ in word]
    end = 0
    for word in chain.from_iterable(model.language.split(text, model.lexicon)):
        start, end = end, end + len(word)
        yield word, min(by_sign[start:end])


@dataclass(frozen=True, eq=False)
class Redecoder:
    general: GeneralLm
    decoding: Decoding
    drafts: Sentences

    def decode(
        self, utterance: str, first: SearchResult, log_likelihoods: np.ndarray, model: AcousticModel
    ) -> SearchResult:
        """Search again, among the words of the utterance's draft and of its first hypotheses.

        An utterance gets words only if both recognisers found some, since each makes up words over other noises.
        """
        if not first.hypotheses or not first.hypotheses[0].words:
            return first
        if not (draft := self.drafts[utterance]):
            return SearchResult([], (*first.events, NO_DRAFT))
        words = {word for each in first.hypotheses for word in each.words}.union(*(each.words for each in draft))
        graph = tree_graph(
            trie_of(biased(self.general.restricted_to(words), draft)), model.lexicon, model.topology, model.language
        )
        settings = self.decoding.model_copy(
            update={"beam": max(self.decoding.beam, _BEAM), "lm_weight": _LM_FACTOR * self.decoding.lm_weight}
        )
        return first._replace(hypotheses=Decoder(graph, model.loops, settings).decode(log_likelihoods)[0])
