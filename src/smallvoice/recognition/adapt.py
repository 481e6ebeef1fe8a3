"""A model for one child, or for a group."""

from collections.abc import Sequence

from smallvoice.adapt.stage import Stage
from smallvoice.adapt.state import Note
from smallvoice.audio.pauses import cut_at_pauses
from smallvoice.base.errors import InputError
from smallvoice.data.dataset import DataSet
from smallvoice.recognition.chain import Supervision
from smallvoice.recognition.model_file import ModelFile, Waveforms, with_adaptation
from smallvoice.recognition.recognizer import Recognizer
from smallvoice.recognition.spoken_forms import words_said
from smallvoice.recognition.vocabulary import Transcripts


def adapt_model(
    model_file: ModelFile,
    recognizer: Recognizer,
    stages: Sequence[Stage],
    data: DataSet,
    waveforms: Waveforms,
    transcripts: Transcripts,
) -> tuple[ModelFile, Sequence[Note]]:
    """Return the adapted model, and the notes of its stages.

    All speakers count as one, once each has lost their own cepstral mean. What has no transcript is decoded.
    The new model keeps the transcripts' words, but not the guesses, which would then pass for known.
    """
    rate = model_file.acoustic.frontend.sample_rate
    segments, voices = {}, {}
    for u in data.utterances:
        spans = [slice(None)] if u.text is not None else cut_at_pauses(waveforms[u.id], rate)
        for number, span in enumerate(spans, 1):
            key = f"{u.id} {number}" if len(spans) > 1 else u.id
            segments[key], voices[key] = waveforms[u.id][span], u.speaker
    lasting = {word: each for word, each in transcripts.words.items() if word not in transcripts.guessed}
    kept, model_file = model_file.with_words(lasting), model_file.with_words(transcripts.words)
    speaker, state = model_file.make_speaker("all speech", segments, stages, voices)
    if not segments or not any(map(len, speaker.features(state).values())):
        raise InputError("none of the recordings holds any sound; give some speech to adapt to")
    chain = model_file.chain(
        stages, lambda: ({u.id: waveforms[u.id] for u in own} for own in data.by_speaker().values())
    )
    said = words_said(speaker, state, transcripts.tokens, model_file.usage.align_beam)
    state = chain.run(speaker, state, Supervision(recognizer, said))
    return with_adaptation(kept, state), state.notes
