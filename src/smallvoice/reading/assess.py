"""Recordings of reading, and the texts that were to be read, into a verdict on each word."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import compress, groupby

import numpy as np

from smallvoice.model.acoustic import AcousticModel
from smallvoice.reading.attempts import Reading, follow
from smallvoice.reading.graph import Costs
from smallvoice.reading.hearing import Heard
from smallvoice.reading.normalising import normalised
from smallvoice.reading.passage import Passage
from smallvoice.reading.verdicts import Assessment, judge
from smallvoice.recognition.chain import Chain
from smallvoice.recognition.model_file import ModelFile, Waveforms
from smallvoice.recognition.recognizer import Recognizer
from smallvoice.recognition.vocabulary import OwnWords, Transcripts, read_transcripts
from smallvoice.search.decoder import Decoder

# A reader is expected to make mistakes, and to stop before the end.
COSTS = Costs(skip=2.5, repeat=4.0, stop=3.0, insertion=2.5, insertion_frame=0.33, aside=7.0, aside_frame=0.25)
_LONGEST = 3000  # frames that are recognised at once


def read_texts(model: AcousticModel, texts: Mapping[str, str], lexicon: OwnWords) -> Transcripts:
    """Without the tokens that have no phones. Nothing can be said about how they were read."""
    found, tokens, written = read_transcripts(model, texts, lexicon), {}, {}
    for key, own in found.tokens.items():
        has_phones = [all(word in found.words or word in model.lexicon for word in each.readings[0]) for each in own]
        tokens[key] = list(compress(own, has_phones))
        written[key] = found.written[key]._replace(positions=list(compress(found.written[key].positions, has_phones)))
    return replace(found, tokens=tokens, written=written)


def readings(
    model_file: ModelFile, chain: Chain, waveforms: Waveforms, transcripts: Transcripts
) -> Iterator[tuple[str, Heard, Reading]]:
    """Of one speaker's recordings. The model must have the texts' words."""
    passages = {key: Passage(transcripts.tokens[key], model_file.acoustic, COSTS) for key in waveforms}
    for key, (heard, *_) in normalised(model_file, chain, waveforms, passages):
        yield key, heard, follow(heard, passages[key], model_file.usage)


def assess_speaker(
    model_file: ModelFile,
    recognizer: Recognizer,
    chain: Chain,
    waveforms: Waveforms,
    transcripts: Transcripts,
    *,
    first_minute: bool,
) -> Mapping[str, Assessment]:
    """The recogniser only says what was heard in place of a word, or beyond the text. It changes no verdict."""
    decoder = Decoder(recognizer.graph, model_file.acoustic.loops, recognizer.decoding)
    return {
        key: judge(reading, *transcripts.written[key], partial(_hear, decoder, heard), first_minute=first_minute)
        for key, heard, reading in readings(model_file, chain, waveforms, transcripts)
    }


def _hear(decoder: Decoder, heard: Heard, start: float, end: float) -> str:
    """Words if the recogniser finds any, and otherwise the phones of the free loop, as in /K AE/."""
    frames = heard.frames_between(start, end)
    words, phones = list[str](), list[str]()
    for begin in frames[::_LONGEST]:
        nats, loop = heard.scores(begin, min(begin + _LONGEST, frames.stop))
        hypotheses, _ = decoder.decode(nats * np.float32(heard.scale * decoder.settings.lm_weight))
        words += hypotheses[0].words if hypotheses else ()
        phones += (heard.topology.units[unit] for unit, _ in groupby(loop.units) if unit)
    return " ".join(words).lower() or (f"/{' '.join(phones)}/" if phones else "")
