"""The job that makes a model for one child, or for a group."""

import logging
from collections import Counter
from typing import NamedTuple

from smallvoice.base import progress
from smallvoice.base.parallel import using_cores
from smallvoice.data.dataset import DataSet
from smallvoice.jobs.inputs import warn_of_low_rates
from smallvoice.jobs.kept import own_recognizer
from smallvoice.jobs.speakers import cost_of, expect_work
from smallvoice.model.acoustic import AcousticModel
from smallvoice.recognition.adapt import adapt_model
from smallvoice.recognition.model_file import ModelFile
from smallvoice.recognition.vocabulary import OwnWords, read_transcripts

log = logging.getLogger(__name__)


class Adapted(NamedTuple):
    """This is an adapted model, with what it has learnt from."""

    model_file: ModelFile
    method: str
    seconds: float


def adapt(
    model_file: ModelFile,
    data: DataSet,
    *,
    method: str | None = None,
    lexicon: OwnWords = None,
    cores: int | None = None,
) -> Adapted:
    """Return the model adapted to all speakers of the set at once, and log each fallback as a warning."""
    model, texts = model_file.acoustic, {u.id: u.text for u in data.utterances if u.text is not None}
    method = method or _default_method(model, all_transcribed=len(texts) == len(data.utterances))
    stages, rate = model_file.stages(method), model.frontend.sample_rate
    warn_of_low_rates(data, model)
    samples = {u.id: u.samples_or_warning(rate) for u in data.utterances}
    transcripts = read_transcripts(model, texts, lexicon)
    amount = sum(expect_work(data, None, cost_of(model, stages)).values())
    with using_cores(cores), progress.part(amount):
        adapted, notes = adapt_model(model_file, own_recognizer(model_file), stages, data, samples, transcripts)
    events = Counter(f"{note.event} ({note.detail})" if note.detail else note.event for note in notes)
    for event, count in events.items():
        log.warning("%s", f"{event}, {count} times" if count > 1 else event)
    return Adapted(adapted, method, sum(map(len, samples.values())) / rate)


def _default_method(model: AcousticModel, *, all_transcribed: bool) -> str:
    transforms = "cmllr+map" if all_transcribed else "cmllr"  # MAP would learn the recogniser's own errors
    # The shipped network was trained with both.
    analysis = "pitchfb+vtln" if model.network and model.frontend.traits.channels == "filters" else "vtln"
    return f"{analysis}+{transforms}" if model.frontend.traits.warps else transforms
