"""Recordings of reading, and the texts that were to be read, into a verdict on each word."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import compress, groupby

from smallvoice.model.acoustic import AcousticModel
from smallvoice.reading.adapting import AdaptedRecording, adapted_recordings
from smallvoice.reading.attempts import Reading, follow
from smallvoice.reading.passage import Passage
from smallvoice.reading.verdicts import Marks, judge
from smallvoice.recognition.chain import Chain
from smallvoice.recognition.model_file import ModelFile, Waveforms
from smallvoice.recognition.recognizer import Recognizer
from smallvoice.recognition.vocabulary import OwnWords, Transcripts, read_transcripts
from smallvoice.search.decoder import Decoder

_LONGEST = 30.0  # seconds that are recognised at once


def read_texts(model: AcousticModel, texts: Mapping[str, str], lexicon: OwnWords) -> Transcripts:
    """Read the texts without the tokens that have no phones, since nothing can be said about how those were read."""
    found, tokens, written = read_transcripts(model, texts, lexicon), {}, {}
    for key, own in found.tokens.items():
        has_phones = [all(word in found.words or word in model.lexicon for word in each.forms[0]) for each in own]
        tokens[key] = list(compress(own, has_phones))
        written[key] = found.written[key]._replace(positions=list(compress(found.written[key].positions, has_phones)))
    return replace(found, tokens=tokens, written=written)


def readings(
    model_file: ModelFile, chain: Chain, waveforms: Waveforms, transcripts: Transcripts
) -> Iterator[tuple[str, AdaptedRecording, Reading]]:
    """Yield what was read in each of one speaker's recordings. The model must have the texts' words."""
    passages = {key: Passage(transcripts.tokens[key], model_file, "passage") for key in waveforms}
    for key, recording in adapted_recordings(model_file, chain, waveforms, passages):
        yield key, recording, follow(recording, passages[key])


def assess_speaker(
    model_file: ModelFile,
    recognizer: Callable[[], Recognizer],
    chain: Chain,
    waveforms: Waveforms,
    transcripts: Transcripts,
    *,
    first_minute: bool,
) -> Mapping[str, Marks]:
    """Mark each of one speaker's recordings.

    The recogniser only says what was heard in place of a word, or beyond the text, and is not built until then.
    """
    model, results = model_file.acoustic, {}

    @cache
    def decoder() -> Decoder:
        return Decoder((own := recognizer()).graph, model.loops, own.decoding)

    for key, recording, reading in readings(model_file, chain, waveforms, transcripts):
        hear = partial(_hear, decoder, recording, model.topology.units)
        results[key] = judge(reading, *transcripts.written[key], hear, first_minute=first_minute)
        results[key] = replace(results[key], notes=tuple(recording.notes))
    return results


def _hear(
    decoder: Callable[[], Decoder], recording: AdaptedRecording, units: Sequence[str], start: float, end: float
) -> str:
    """Return the words between two seconds, or if there are none the phones of the free loop, as in /K AE/."""
    times, words, phones = recording.speech.times, list[str](), list[str]()
    frames, most = times.between(start, end), times.frames_in(_LONGEST)
    for first in range(0, len(frames), most):
        log_likelihoods, loop = recording.scores.of(frames[first : first + most])
        hypotheses, _ = decoder().decode(log_likelihoods)
        words += hypotheses[0].words if hypotheses else ()
        phones += (units[unit] for unit, _ in groupby(loop.units) if unit)
    return " ".join(words).lower() or (f"/{' '.join(phones)}/" if phones else "")
