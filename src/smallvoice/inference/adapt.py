"""A model for one child, or for a group."""

from collections.abc import Sequence

from smallvoice.adapt.stage import Stage
from smallvoice.adapt.state import Note
from smallvoice.chain import Supervision
from smallvoice.errors import InputError
from smallvoice.inference.model_file import ModelFile, Waveforms, with_adaptation
from smallvoice.inference.pauses import cut_at_pauses
from smallvoice.io.dataset import DataSet, transcripts
from smallvoice.recognizer import Recognizer


def adapt_model(
    model_file: ModelFile, recognizer: Recognizer, stages: Sequence[Stage], data: DataSet, waveforms: Waveforms
) -> tuple[ModelFile, Sequence[Note]]:
    """All speakers count as one, once each has lost their own cepstral mean. What has no transcript is decoded."""
    rate = model_file.acoustic.frontend.sample_rate
    supervision = Supervision(recognizer, transcripts(u for u in data.utterances if u.text is not None))
    segments, voices = {}, {}
    for u in data.utterances:
        spans = [slice(None)] if u.text is not None else cut_at_pauses(waveforms[u.id], rate)
        for number, span in enumerate(spans, 1):
            key = f"{u.id} {number}" if len(spans) > 1 else u.id
            segments[key], voices[key] = waveforms[u.id][span], u.speaker
    speaker, state = model_file.make_speaker("all speech", segments, stages, voices)
    if not segments or not any(map(len, speaker.features(state).values())):
        raise InputError("none of the recordings holds any sound; give some speech to adapt to")
    chain = model_file.chain(
        stages, lambda: ({u.id: waveforms[u.id] for u in own} for own in data.by_speaker().values())
    )
    state = chain.run(speaker, state, supervision)
    return with_adaptation(model_file, state), state.notes
