"""Recordings into the words of a prompt list or a passage that were said in them."""

from collections.abc import Sequence
from pathlib import Path

from smallvoice.base.errors import InputError
from smallvoice.base.settings import parse_settings
from smallvoice.io.text import read_text
from smallvoice.quality.measure import measure
from smallvoice.reading.adapting import adapted_recordings
from smallvoice.reading.attempts import follow
from smallvoice.reading.passage import Passage
from smallvoice.recognition.chain import Chain
from smallvoice.recognition.model_file import ModelFile, Waveforms
from smallvoice.recognition.transcribe import Recognition, note_poor_fit
from smallvoice.recognition.vocabulary import OwnWords, read_transcripts
from smallvoice.search.decoder import Decoding
from smallvoice.search.timing import TimedWord
from smallvoice.text.line_ends import join_split_words
from smallvoice.text.spoken_forms import Token

PROMPTS_IN_MEMORY = Path("the list of prompts")  # stands for a file's name in messages


def read_prompts(
    model_file: ModelFile, prompts: Path | Sequence[str], lexicon: OwnWords, beam: float | None
) -> tuple[ModelFile, Passage]:
    """Return the model with the words that the prompts need, and the prompts, from a file or from its lines."""
    beam = parse_settings(Decoding, {"beam": model_file.usage.grammar_beam if beam is None else beam}, "").beam
    path, text = (prompts, read_text(prompts)) if isinstance(prompts, Path) else (PROMPTS_IN_MEMORY, "\n".join(prompts))
    lines = join_split_words(text, model_file.acoustic.language).split("\n")
    found = read_transcripts(model_file.acoustic, {str(number): line for number, line in enumerate(lines)}, lexicon)
    model_file, tokens, starts = model_file.with_words(found.words), list[Token](), []
    for line in filter(None, found.tokens.values()):
        starts.append(len(tokens))
        tokens += line
    if not tokens:
        raise InputError(f"{path}: it allows nothing to be said; give it a phrase that has words")
    return model_file, Passage(tokens, model_file, "prompts", starts, beam)


def prompted_speaker(
    model_file: ModelFile, prompts: Passage, chain: Chain, waveforms: Waveforms
) -> dict[str, Recognition]:
    """Return the prompts' words in each recording. A word's confidence is the probability that it was read well."""
    results, frontend = {}, model_file.acoustic.frontend
    for key, recording in adapted_recordings(model_file, chain, waveforms, dict.fromkeys(waveforms, prompts)):
        attempts = follow(recording, prompts).attempts
        words = [TimedWord(prompts.tokens[a.token].word, a.start, a.end - a.start, a.score) for a in attempts]
        sound = measure(waveforms[key], frontend.sample_rate, frontend.top_hz)
        results[key] = Recognition(words, recording.warp, recording.notes, sound=sound)
        note_poor_fit([results[key]])
    return results
