"""The job that turns recordings into words."""

import logging
import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from heapq import nlargest
from itertools import compress
from pathlib import Path

import numpy as np

from smallvoice.adapt.stage import Stage
from smallvoice.audio.damage import counted_from
from smallvoice.base.errors import InputError, abridged
from smallvoice.data.dataset import DataSet, Utterance, warn_of_damage
from smallvoice.graphs.language import one_language
from smallvoice.jobs.inputs import warn_of_low_rates
from smallvoice.jobs.kept import drafting_with, own_recognizer, warn_of_calibration
from smallvoice.jobs.speakers import chain_for, cost_of, each_speaker, expect_work, read_batches
from smallvoice.quality.faults import Sound, warn_of_sound
from smallvoice.quality.measure import measure
from smallvoice.reading.missing import longest_whole_part
from smallvoice.reading.passage import Passage
from smallvoice.reading.prompts import PROMPTS_IN_MEMORY, prompted_speaker, read_prompts
from smallvoice.recognition.drafting import Drafting
from smallvoice.recognition.model_file import ModelFile
from smallvoice.recognition.recognizer import Recognizer
from smallvoice.recognition.transcribe import (
    POOR_FIT,
    Recognition,
    Transcribed,
    recognizer_for,
    transcribe_speaker,
    unsupervised,
)
from smallvoice.recognition.vocabulary import OwnWords
from smallvoice.search.decoder import Hypothesis

log = logging.getLogger(__name__)
NO_WORDS = "no words were heard; listen for silence, noise or a very faint voice"
_CAUSES = "do not trust the words, and listen for another language, another text, music or no speech"


def transcribe(
    model_file: ModelFile,
    data: DataSet,
    *,
    method: str | None = None,
    lexicon: OwnWords = None,
    lm: Path | None = None,
    grammar: Path | None = None,
    prompts: Path | Sequence[str] | None = None,
    draft: str | None = None,
    beam: float | None = None,
    nbest: int | None = None,
    cores: int | None = None,
    speakers: Collection[str] | None = None,
) -> Iterator[list[Transcribed]]:
    """Yield each speaker's words. At most one of `lm`, `grammar`, `prompts` and `draft` says what may be said."""
    stages = unsupervised(model_file.stages(method))
    language = one_language(lm, grammar, prompts if isinstance(prompts, Path | None) else PROMPTS_IN_MEMORY)
    if language and draft is not None:
        raise InputError(f"{language[1]} and a draft both say what may be said; give one of them")
    if prompts is not None:
        if nbest:
            raise InputError("following prompts gives no N-best list; leave one of them out, or give a grammar")
        with_words, passage = read_prompts(model_file, prompts, lexicon, beam)
        warn_of_calibration(model_file, "reading")
        warn_of_low_rates(data, model_file.acoustic)
        return _followed(with_words, passage, stages, data, cores, speakers)
    drafting = None if draft is None else drafting_with(draft, model_file)
    if language or lexicon or beam is not None:
        with_words, recognizer = recognizer_for(model_file, language, lexicon, beam)
    else:
        with_words, recognizer = model_file, own_recognizer(model_file)
    warn_of_calibration(model_file, "a draft" if drafting else "recognition")
    warn_of_low_rates(data, model_file.acoustic)
    work = recognising(with_words, recognizer, drafting, stages, data, cores, nbest or 0)
    cost = cost_of(model_file.acoustic, stages, drafted=bool(drafting))
    return each_speaker(work, data, expect_work(data, speakers, cost), cores)


def recognising(
    model_file: ModelFile,
    recognizer: Recognizer,
    drafting: Drafting | None,
    stages: Sequence[Stage],
    data: DataSet,
    cores: int | None,
    nbest: int = 0,
) -> Callable[[Sequence[Utterance]], list[Transcribed]]:
    """Return the function that finds the words of one of the set's speakers with this recogniser."""
    chain, rate = chain_for(model_file, stages, data, cores), model_file.acoustic.frontend.sample_rate

    def work(utterances: Sequence[Utterance]) -> list[Transcribed]:
        problems, sounds = dict[str, str | None](), dict[str, Sound | None]()

        def read(u: Utterance) -> tuple[str, np.ndarray]:
            samples, problems[u.id] = u.read(rate)
            sounds[u.id] = measure(samples, rate, model_file.acoustic.frontend.top_hz) if len(samples) else None
            return u.id, samples

        found = transcribe_speaker(model_file, recognizer, chain, map(read, utterances), drafting)
        warn_of_damage(utterances)
        found = {key: replace(each, sound=sounds[key]) for key, each in found.items()}
        pairs = ((u, _with_damage(found.get(u.id, Recognition()), u)) for u in utterances)
        return [
            Transcribed(u, replace(each, nbest_lists=[]), problems[u.id], best_texts(each.nbest_lists, nbest))
            for u, each in pairs
        ]

    return work


def _followed(
    model_file: ModelFile,
    prompts: Passage,
    stages: Sequence[Stage],
    data: DataSet,
    cores: int | None,
    speakers: Collection[str] | None,
) -> Iterator[list[Transcribed]]:
    """Yield the words of the prompts that each speaker said."""
    chain, rate = chain_for(model_file, stages, data, cores), model_file.acoustic.frontend.sample_rate

    def work(utterances: Sequence[Utterance]) -> list[Transcribed]:
        found, problems = dict[str, Recognition](), dict[str, str]()
        for waveforms in read_batches(utterances, rate, problems):
            found |= prompted_speaker(model_file, prompts, chain, waveforms)
        warn_of_damage(utterances)
        return [Transcribed(u, _with_damage(found.get(u.id, Recognition()), u), problems.get(u.id)) for u in utterances]

    return each_speaker(work, data, expect_work(data, speakers, cost_of(model_file.acoustic)), cores)


def _with_damage(found: Recognition, utterance: Utterance) -> Recognition:
    """Return what was recognised, with a note of any sound that is missing, and no word that reaches into it."""
    if not (gaps := counted_from(utterance.start, utterance.gaps())):
        return found
    spans = [longest_whole_part((each.start, each.start + each.duration), gaps) for each in found.words]
    return replace(
        found,
        words=[w._replace(start=s[0], duration=s[1] - s[0]) for w, s in zip(found.words, spans, strict=True) if s],
        measures=list(compress(found.measures, spans)),
        notes=[*found.notes, f"the sound: {utterance.damage()}"],
    )


def best_texts(nbest_lists: Sequence[Sequence[Hypothesis]], count: int) -> list[tuple[str, float]]:
    """Return at most so many texts of an utterance, with their posteriors, from the N-best lists of its pieces.

    The pieces were decoded apart, so their posteriors multiply. The first text joins the first hypotheses, which under
    minimum Bayes risk need not be the likeliest. The others follow by their posteriors.
    """
    lists = [each for each in nbest_lists if each]
    if not lists or not count:
        return []
    kept: list[tuple[float, tuple[str, ...]]] = [(0.0, ())]  # log posteriors, as a long product would underflow
    for hypotheses in lists:
        first, *others = (
            (before + math.log(max(each.posterior, math.ulp(0))), words, each.words)
            for before, words in kept
            for each in hypotheses
        )
        best = [first, *nlargest(count - 1, others, key=lambda each: each[0])]
        kept = [(log_posterior, words + more) for log_posterior, words, more in best]
    texts: dict[str, float] = {}
    for log_posterior, words in kept:  # a word may lie on either side of a cut
        texts[" ".join(words)] = texts.get(" ".join(words), 0.0) + math.exp(log_posterior)
    chosen, *rest = texts.items()
    return [chosen, *sorted(rest, key=lambda each: -each[1])]


def warn_of_transcripts(records: Sequence[Transcribed]) -> None:
    """Log a warning for each kind of result that should not be trusted."""
    for problem in filter(None, (each.problem for each in records)):
        log.warning("%s", problem)
    results = {each.utterance.id: each.recognition for each in records}
    warn_of_sound({key: each.sound.verdict for key, each in results.items() if each.sound})
    if poor := [key for key, each in results.items() if POOR_FIT in each.notes]:
        log.warning("%s: %s; %s", abridged(poor, 3), POOR_FIT, _CAUSES)
    if wordless := [key for key, each in results.items() if not each.words]:
        log.warning("%s: %s", abridged(wordless, 3), NO_WORDS)
    if edge := [key for key, each in results.items() if any("edge" in note for note in each.notes)]:
        log.warning("%d utterances have a warp on the edge of the grid: %s", len(edge), abridged(edge, 3))
