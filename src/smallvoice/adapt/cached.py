"""Make speakers from a data directory's utterances and from what is cached for them."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from smallvoice.adapt.speaker import Speaker, Speech
from smallvoice.data.dataset import Utterance
from smallvoice.io.archive import Archive
from smallvoice.model.acoustic import AcousticModel


class CachedFeatures(NamedTuple):
    """These archives hold a set's features under one front end."""

    cepstra: Archive
    encoded: Archive


def cached_speaker(
    model: AcousticModel, utterances: Sequence[Utterance], cached: CachedFeatures, pitches: Mapping[str, float | None]
) -> Speaker:
    recordings = {
        u.id: Speech(
            partial(u.samples, model.frontend.sample_rate),
            pitches.get(u.id),
            cached.cepstra[u.id],
            encoded=partial(cached.encoded.__getitem__, u.id) if u.id in cached.encoded else None,
        )
        for u in utterances
    }
    return Speaker(utterances[0].speaker, model, recordings)
