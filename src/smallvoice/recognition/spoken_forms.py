"""Let the audio decide which of a written word's spoken forms was said."""

from collections.abc import Mapping, Sequence

from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.state import State
from smallvoice.graphs.transcript_graph import TranscriptGraph, spoken_forms_graph
from smallvoice.model.acoustic import AcousticModel
from smallvoice.search.align import align
from smallvoice.search.segments import unit_segments
from smallvoice.text.spoken_forms import Token


def graph_of(tokens: Sequence[Token], model: AcousticModel) -> tuple[TranscriptGraph, list[tuple[int, str]]]:
    """Return the graph, and for each of its word positions the number of the token and the spoken word."""
    graph = spoken_forms_graph([token.forms for token in tokens], model.lexicon, model.topology)
    return graph, [(number, word) for number, token in enumerate(tokens) for each in token.forms for word in each]


def words_said(
    speaker: Speaker, state: State, transcripts: Mapping[str, Sequence[Token]], beam: float
) -> dict[str, tuple[str, ...]]:
    """Return the spoken words by utterance. Where a transcript cannot be aligned, they are its likeliest forms."""
    said = {key: tuple(word for token in tokens for word in token.forms[0]) for key, tokens in transcripts.items()}
    if in_doubt := [key for key, tokens in transcripts.items() if any(len(token.forms) > 1 for token in tokens)]:
        model, scored = speaker.model, speaker.scored(state)
        for key in in_doubt:
            graph, places = graph_of(transcripts[key], model)
            if path := align(graph, scored[key].scorer, model.loops, best_path=True, beam=beam):
                positions = {segment.word for segment in unit_segments(graph, path, model.topology)} - {-1}
                said[key] = tuple(places[position][1] for position in sorted(positions))
    return said
