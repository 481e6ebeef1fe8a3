"""Speakers made from a data directory's utterances and what is cached for them."""

from collections.abc import Mapping, Sequence
from functools import partial

from smallvoice.adapt.speaker import Recording, Speaker
from smallvoice.io.archive import Archive
from smallvoice.io.dataset import Utterance
from smallvoice.model.acoustic import Model


def cached_speaker(
    model: Model, utterances: Sequence[Utterance], archive: Archive, pitches: Mapping[str, float | None]
) -> Speaker:
    rate = model.frontend.sample_rate
    recordings = {u.id: Recording(partial(u.samples, rate), pitches.get(u.id), archive[u.id]) for u in utterances}
    return Speaker(utterances[0].speaker, model, recordings)
