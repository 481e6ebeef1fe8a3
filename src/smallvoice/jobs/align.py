"""The job that finds when each word and phone of a transcript was said."""

import logging
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from smallvoice.base.errors import InputError, abridged
from smallvoice.base.parallel import using_cores
from smallvoice.data.dataset import DataSet, Utterance, left_out
from smallvoice.export.timeline import AlignedUtterance
from smallvoice.jobs.channels import with_best_channels
from smallvoice.jobs.inputs import warn_of_low_rates
from smallvoice.jobs.kept import drafting_with, own_recognizer
from smallvoice.jobs.speakers import chain_for, collected, cost_of, each_speaker, expect_work, read_batches
from smallvoice.jobs.transcribe import NO_WORDS, recognised
from smallvoice.reading.align import POOR_FIT, Aligned, align_speaker
from smallvoice.recognition.model_file import ModelFile
from smallvoice.recognition.transcribe import recognizer_for, unsupervised
from smallvoice.recognition.vocabulary import OwnWords, read_transcripts

log = logging.getLogger(__name__)
_PRONOUN = re.compile(r"(?<!\S)i(?=$|[ '])")
_NO_TRANSCRIPT = "no transcript; put a .txt file beside the recording"


def align(
    model_file: ModelFile,
    data: DataSet,
    *,
    method: str | None = None,
    lexicon: OwnWords = None,
    draft: str | None = None,
    cores: int | None = None,
    speakers: Collection[str] | None = None,
    name: str = "DATA",
) -> Iterator[list[AlignedUtterance]]:
    """Yield each speaker's alignments. `name` stands for the set in messages.

    With `draft`, a Whisper model, the utterances that have no transcript get an automatic one first.
    """
    stages, rate = model_file.stages(method), model_file.acoustic.frontend.sample_rate
    if not draft and all(u.text is None for u in data.utterances):
        raise InputError(
            f"{name}: no transcripts; put a .txt file beside each recording, or add a metadata.csv. "
            "With --draft they are made automatically"
        )
    amounts = expect_work(data, speakers, cost_of(model_file.acoustic))
    automatic = _automatic_texts(model_file, data, method, lexicon, draft, cores, speakers) if draft else {}
    data = replace(data, utterances=tuple(replace(u, text=automatic.get(u.id) or u.text) for u in data.utterances))
    data = data.in_language(model_file.acoustic.language)
    if notes := left_out(data.utterances):
        log.warning("these are taken for notes, labels or comments, and are not aligned: %s", abridged(notes))
    transcripts = read_transcripts(model_file.acoustic, {u.id: u.text or "" for u in data.utterances}, lexicon)
    model_file = model_file.with_words(transcripts.words)
    warn_of_low_rates(data, model_file.acoustic)
    plain = model_file.chain([], list)
    with using_cores(cores):
        data = with_best_channels(data, lambda tried: align_speaker(model_file, plain, tried, transcripts), rate)
    chain = chain_for(model_file, stages, data, cores)

    def why_no_text(u: Utterance) -> str:
        return (u.read(rate)[1] or NO_WORDS) if u.id in automatic else _NO_TRANSCRIPT

    def work(utterances: Sequence[Utterance]) -> list[AlignedUtterance]:
        found, problems = dict[str, Aligned](), {u.id: why_no_text(u) for u in utterances if u.text is None}
        for waveforms in read_batches([u for u in utterances if u.text is not None], rate, problems):
            found |= align_speaker(model_file, chain, waveforms, transcripts)
        found |= {key: Aligned(failure=problem) for key, problem in problems.items()}
        return [
            AlignedUtterance(u, replace(found[u.id], is_automatic=u.id in automatic), transcripts.tokens[u.id])
            for u in utterances
        ]

    return each_speaker(work, data, amounts, cores)


def _automatic_texts(
    model_file: ModelFile,
    data: DataSet,
    method: str | None,
    lexicon: OwnWords,
    whisper: str,
    cores: int | None,
    speakers: Collection[str] | None,
) -> dict[str, str]:
    """Return a text for each utterance that has none, in lower case but for the English I. It may be empty."""
    data = data.subset(lambda u: u.text is None)
    if not data.utterances:
        return {}
    drafting, stages = drafting_with(whisper, model_file), unsupervised(model_file.stages(method))
    ready = recognizer_for(model_file, None, lexicon) if lexicon else (model_file, own_recognizer(model_file))
    records = collected(recognised(*ready, drafting, stages, data, cores, speakers))
    language = model_file.acoustic.language
    texts = {each.utterance.id: language.lower(each.text) for each in records}
    return {key: _PRONOUN.sub("I", text) for key, text in texts.items()} if language.is_english else texts


def warn_of_alignments(records: Sequence[AlignedUtterance]) -> None:
    """Log a warning for each utterance that failed, and for each kind of alignment that should be checked."""
    results = {each.utterance.id: each.aligned for each in records}
    for key, each in results.items():
        if each.failure:
            log.warning("'%s' is not aligned: %s", key, each.failure)
    if poor := [key for key, each in results.items() if POOR_FIT in each.doubts]:
        log.warning("%s: %s; check the text, the language and the sound of the recording", abridged(poor, 3), POOR_FIT)
    if cut := [key for key, each in results.items() if each.unspoken]:
        log.warning("%s: some words were not heard, and have no times; quality.tsv names them", abridged(cut, 3))
    if automatic := [key for key, each in results.items() if each.is_automatic and not each.failure]:
        log.warning("%s: the words are automatic; check them by ear", abridged(automatic, 3))
