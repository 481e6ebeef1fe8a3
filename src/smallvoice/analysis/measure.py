"""What a model tells about a speaker: each utterance's warp and speaking rate, and where its phones lie."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.state import Note
from smallvoice.adapt.vtln import Vtln
from smallvoice.io.lexicon import Lexicon
from smallvoice.model.acoustic import AcousticModel
from smallvoice.model.topology import GARBAGE
from smallvoice.recognizer import Recognizer
from smallvoice.search.align import align
from smallvoice.search.compile import compile_graph
from smallvoice.search.decoder import Decoding
from smallvoice.search.grammar import ngram_grammar
from smallvoice.search.kneser_ney import word_loop
from smallvoice.search.segments import Segment, unit_segments

_VOWEL_LETTERS = re.compile("[aeiouæøœ\u0250-\u0252\u0254\u0259-\u025d\u0268\u026a\u0289\u028a\u028c]+", re.IGNORECASE)


class UtteranceMeasures(NamedTuple):
    warp: float | None
    rate: float | None  # syllables per second, without the pauses
    segments: list[Segment]  # of speech


def syllables(unit: str) -> int:
    """By spelling: 1 for a vowel in ARPAbet or IPA, 0 for a consonant, and about the right number for a word."""
    return len(_VOWEL_LETTERS.findall(unit.removesuffix("E"))) or len(_VOWEL_LETTERS.findall(unit))


def phone_loop(model: AcousticModel) -> tuple[AcousticModel, Recognizer]:
    """The model with a word for each of its units, and a recogniser of any string of those."""
    lexicon: Lexicon = {f"<{number}>": {(unit,): 1.0} for number, unit in enumerate(model.topology.speech_units)}
    graph = compile_graph(ngram_grammar(word_loop(lexicon)), lexicon, model.topology)
    return model.with_words(lexicon), Recognizer(graph, Decoding(lm_weight=4, beam=30, nbest=1, lattice_beam=0))


def measure_utterances(speaker: Speaker, transcripts: Mapping[str, tuple[str, ...]]) -> dict[str, UtteranceMeasures]:
    """By utterance, from an alignment of the warped speech to its transcript."""
    model, search = speaker.model, Vtln(per="utterance")
    state = speaker.initial_state().supervised_by(transcripts)
    if model.frontend.analysis.USES_SPECTRUM:
        state = search.estimate(speaker, state)
    else:
        state = state.noting(Note(speaker.id, "no warp"))
    unmeasured = {note.subject for note in state.notes if "edge" not in note.event}
    features, measures = speaker.features(state), dict.fromkeys(state.adjustments, UtteranceMeasures(None, None, []))
    for key, graph in speaker.graphs(state).items():
        if path := align(graph, model.unadapted, model.loops, features[key], best_path=True):
            spoken = unit_segments(graph, path, model.topology)
            spoken = [each for each in spoken if each.word >= 0 and each.unit != GARBAGE]
            seconds = sum(each.end - each.start for each in spoken) * model.frontend.shift_seconds
            count = sum(syllables(each.unit) for each in spoken)
            warp = None if {key, speaker.id} & unmeasured else state.adjustments[key].warp
            measures[key] = UtteranceMeasures(warp, count / seconds if count else None, spoken)
    return measures
