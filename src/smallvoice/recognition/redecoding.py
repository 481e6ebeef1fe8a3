"""A second pass over each utterance, under a language model that is biased towards Whisper's draft of it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.state import Note, State
from smallvoice.base.parallel import spread_over
from smallvoice.graphs.tree_graph import tree_graph
from smallvoice.io.drafts import Alternative, Draft
from smallvoice.lexicon.lexicon import Lexicon
from smallvoice.lm.biased import GeneralLm, Sentence, biased
from smallvoice.lm.ngram_trie import trie_of
from smallvoice.model.acoustic import AcousticModel
from smallvoice.search.decoder import Decoder, Decoding, Hypothesis
from smallvoice.text.pronounce import Pronouncer
from smallvoice.text.written import tokens

NO_DRAFT = "no words: Whisper heard none"
_LEAST_DOUBT = 1e-3  # in any word
_LM_FACTOR = 1.7  # on the LM weight, as a draft knows more than the general model
_END_TRUST = 0.9
_BEAM = 30.0  # the graph is small, and leaving the draft costs much at once
Sentences = Mapping[str, list[Sentence]]  # by utterance


def spoken_drafts(drafts: Mapping[str, Draft], model: AcousticModel) -> tuple[Sentences, Lexicon]:
    """The drafts in the words of a lexicon, and those of them that the model lacks. What has no phones is left out."""
    pronouncer = Pronouncer(model.lexicon, model.topology.units)

    def spoken(alternative: Alternative) -> Sentence:
        words, trust = [], []
        for written, probability in zip(alternative.words, alternative.probabilities, strict=True):
            for token in tokens(written, model.lexicon):
                for word in next(iter(pronouncer.sayable(token)), ()):
                    words.append(word)
                    trust.append(1 - max(1 - probability, _LEAST_DOUBT))
        return Sentence(words, [*trust, _END_TRUST], alternative.posterior)

    sentences = {key: [each for each in map(spoken, draft) if each.words] for key, draft in drafts.items()}
    used = {word for own in sentences.values() for each in own for word in each.words}
    return sentences, {word: pronouncer.variants(word) for word in sorted(used) if word not in model.lexicon}


@dataclass(frozen=True, eq=False)
class Redecoder:
    general: GeneralLm
    decoding: Decoding

    def decode(self, speaker: Speaker, state: State, drafts: Sentences) -> State:
        """For a state that holds the hypotheses of the general model, whose words may all be said again.

        An utterance gets words only if both recognisers found some, since each makes up words over other noises.
        """
        model, features, scorers = speaker.model, speaker.features(state), speaker.scorers(state)
        settings = self.decoding.model_copy(
            update={"beam": max(self.decoding.beam, _BEAM), "lm_weight": _LM_FACTOR * self.decoding.lm_weight}
        )

        def again(key: str) -> list[Hypothesis]:
            if not drafts[key]:
                return []
            words = {word for each in state.hypotheses[key] for word in each.words}
            words.update(*(each.words for each in drafts[key]))
            language = biased(self.general.restricted_to(words), drafts[key])
            graph = tree_graph(trie_of(language), model.lexicon, model.topology)
            scores = scorers[key].log_likelihoods(features[key]) * speaker.acoustic_scale(state, key)
            return Decoder(graph, model.loops, settings).decode(scores)[0]

        keys = list(filter(state.words, state.hypotheses))
        state = replace(state, hypotheses={**state.hypotheses, **spread_over(again, keys)})
        return state.noting(*(Note(key, NO_DRAFT) for key in keys if not drafts[key]))
