"""The measures of each utterance of a user's recordings, which `smallvoice analyze` prints."""

from collections.abc import Sequence
from functools import partial

from smallvoice.adapt.speaker import Speaker, Speech
from smallvoice.adapt.vtln import Vtln
from smallvoice.analysis.measure import UtteranceMeasures, measure_utterances, phone_loop
from smallvoice.data.dataset import DataSet, Utterance, transcripts
from smallvoice.data.sources import sample_rates
from smallvoice.frontend.cycles import LOWEST_RATE
from smallvoice.frontend.voice import Measures, measure_voice
from smallvoice.model.acoustic import AcousticModel
from smallvoice.recognition.chain import Chain, Supervision

_HIGHEST_RATE = 16000  # Hz


def voice_measures(data: DataSet) -> dict[str, Measures]:
    """Return each utterance's pitch, formants, duration and glottal quotients."""
    own_rates, measures = sample_rates(data.utterances), {}
    for u in data.utterances:
        rate = min(max(own_rates.get(u.path, _HIGHEST_RATE), LOWEST_RATE), _HIGHEST_RATE)
        measures[u.id] = measure_voice(u.samples_or_warning(rate), rate)
    return measures


def warps_and_rates(model: AcousticModel, data: DataSet) -> dict[str, UtteranceMeasures]:
    """Return each utterance's warp and speaking rate. One without a transcript is recognised as a string of phones."""
    model, recognizer = phone_loop(model)
    rate, measures = model.frontend.sample_rate, dict[str, UtteranceMeasures]()

    def speaker_of(utterances: Sequence[Utterance]) -> Speaker:
        recordings = {u.id: Speech(partial(u.samples, rate), None) for u in utterances}
        return Speaker(utterances[0].speaker, model, recordings)

    warping = Chain([Vtln()], lambda: map(speaker_of, data.by_speaker().values()))
    for utterances in data.by_speaker().values():
        speaker = speaker_of(utterances)
        words = transcripts(utterances)
        if untranscribed := [u.id for u in utterances if u.text is None]:
            state = recognizer.decode(speaker, warping.run(speaker, speaker.initial_state(), Supervision(recognizer)))
            words |= {key: state.words(key) for key in untranscribed}
        measures |= measure_utterances(speaker, words)
    return measures
