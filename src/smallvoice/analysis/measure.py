"""What a model tells about a speaker: each utterance's warp and speaking rate, and where its phones lie."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.state import Note
from smallvoice.adapt.vtln import Vtln
from smallvoice.graphs.compile import compile_graph
from smallvoice.lexicon.lexicon import Lexicon
from smallvoice.lm.grammar import ngram_grammar
from smallvoice.lm.kneser_ney import word_loop
from smallvoice.model.acoustic import AcousticModel
from smallvoice.model.gmm import GaussianScorer
from smallvoice.model.topology import GARBAGE
from smallvoice.recognition.recognizer import Recognizer
from smallvoice.search.align import align
from smallvoice.search.decoder import Decoding
from smallvoice.search.segments import Segment, unit_segments

_VOWEL_LETTERS = re.compile("[aeiouæøœ\u0250-\u0252\u0254\u0259-\u025d\u0268\u026a\u0289\u028a\u028c]+", re.IGNORECASE)


class UtteranceMeasures(NamedTuple):
    warp: float | None
    rate: float | None  # syllables per second, without the pauses
    segments: list[Segment]  # of speech


def syllables(unit: str) -> int:
    """Count a unit's syllables by spelling: 1 for a vowel in ARPAbet or IPA, 0 for a consonant, roughly for a word."""
    # A final E is silent, as in FIVE, unless it is the only vowel.
    return len(_VOWEL_LETTERS.findall(unit.removesuffix("E"))) or len(_VOWEL_LETTERS.findall(unit))


def phone_loop(model: AcousticModel) -> tuple[AcousticModel, Recognizer]:
    """Return the model with a word for each of its units, and a recogniser of any string of those."""
    lexicon: Lexicon = {f"<{number}>": {(unit,): 1.0} for number, unit in enumerate(model.topology.speech_units)}
    graph = compile_graph(ngram_grammar(word_loop(lexicon)), lexicon, model.topology, model.language)
    return model.with_words(lexicon), Recognizer(graph, Decoding(lm_weight=4, beam=30, nbest=1, lattice_beam=0))


def measure_utterances(speaker: Speaker, transcripts: Mapping[str, tuple[str, ...]]) -> dict[str, UtteranceMeasures]:
    """Return each utterance's warp, speaking rate and phone segments, from an alignment to its transcript.

    The warp is that of `Vtln`, or None where the search fell back. The speech is aligned as warped. The rate is
    syllables / seconds, over the segments of known words.
    """
    model = speaker.model
    state = speaker.initial_state().supervised_by(transcripts)
    if model.frontend.traits.uses_spectrum:
        state = Vtln(per="utterance").estimate(speaker, state)
    else:
        state = state.noting(Note(speaker.id, "no warp"))
    unmeasured = {note.subject for note in state.notes if "edge" not in note.event}
    features = speaker.features(state)
    measures = dict.fromkeys(state.adjustments, UtteranceMeasures(None, None, []))
    for key, graph in speaker.graphs(state).items():
        if path := align(graph, GaussianScorer(model.unadapted, features[key]), model.loops, best_path=True):
            segments = unit_segments(graph, path, model.topology)
            speech = [each for each in segments if each.word >= 0 and each.unit != GARBAGE]
            seconds = sum(each.end - each.start for each in speech) * model.frontend.shift_seconds
            count = sum(syllables(each.unit) for each in speech)
            warp = None if key in unmeasured or speaker.id in unmeasured else state.adjustments[key].warp
            measures[key] = UtteranceMeasures(warp, count / seconds if count else None, speech)
    return measures
