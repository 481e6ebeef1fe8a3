"""The job that finds when each word and phone of a transcript was said."""

import logging
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from smallvoice.adapt.stage import Stage
from smallvoice.audio.damage import counted_from
from smallvoice.base import progress
from smallvoice.base.errors import InputError, abridged
from smallvoice.data.dataset import DataSet, Utterance, left_out, warn_of_damage
from smallvoice.export.timeline import AlignedUtterance
from smallvoice.jobs.channels import channels_in_use, on_best_channels
from smallvoice.jobs.hints import Hints
from smallvoice.jobs.inputs import warn_of_low_rates
from smallvoice.jobs.kept import drafting_with, own_recognizer
from smallvoice.jobs.speakers import chain_for, cost_of, each_speaker, expect_work, read_batches
from smallvoice.jobs.transcribe import NO_WORDS, recognising
from smallvoice.quality.faults import warn_of_sound
from smallvoice.reading.align import NOT_HEARD, POOR_FIT, SILENT, Aligned, align_speaker
from smallvoice.reading.turns import Context, Place, places_of_turns
from smallvoice.recognition.chain import Chain
from smallvoice.recognition.model_file import ModelFile, Waveforms
from smallvoice.recognition.transcribe import recognizer_for, unsupervised
from smallvoice.recognition.vocabulary import OwnWords, Transcripts, read_own_words, read_transcripts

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
    keep_words: bool = False,
    cores: int | None = None,
    speakers: Collection[str] | None = None,
    name: str = "DATA",
) -> Iterator[list[AlignedUtterance]]:
    """Yield each speaker's alignments. `name` stands for the set in messages.

    With `draft`, a Whisper model, the utterances that have no transcript get an automatic one first. With
    `keep_words`, words that were not heard get times too. `speakers` get the results that they have in the whole set.
    """
    stages, rate = model_file.stages(method), model_file.acoustic.frontend.sample_rate
    if not draft and all(u.text is None for u in data.utterances):
        raise InputError(
            f"{name}: no transcripts; put a .txt file beside each recording, or add a metadata.csv. "
            "With --draft they are made automatically"
        )
    data = data.in_language(model_file.acoustic.language)
    amounts, draft_texts = expect_work(data, speakers, cost_of(model_file.acoustic)), None
    textless = data.subset(lambda u: u.text is None)
    if draft and any(u.speaker in amounts for u in textless.utterances):
        draft_texts = _drafting(model_file, textless, stages, lexicon, draft, cores)
        drafts = expect_work(textless, amounts, cost_of(model_file.acoustic, stages, drafted=True))
        amounts = {speaker: amount + drafts.get(speaker, 0) for speaker, amount in amounts.items()}
    if notes := left_out(data.utterances):
        log.warning("these are taken for notes, labels or comments, and are not aligned: %s", abridged(notes))
    own_words = read_own_words(model_file.acoustic, lexicon)
    given = read_transcripts(model_file.acoustic, _texts(data.utterances), own_words)
    warn_of_low_rates(data, model_file.acoustic)
    if not amounts:
        return iter(())
    with_given, plain, in_use = model_file.with_words(given.words), model_file.chain([], list), channels_in_use(data)

    def on_own_channels(utterances: list[Utterance]) -> list[Utterance]:
        with progress.part(0):  # these tries were not expected
            return on_best_channels(utterances, in_use, lambda w: align_speaker(with_given, plain, w, given), rate)

    chain = chain_for(with_given, stages, data, cores, on_own_channels)
    hints = Hints(data, given.tokens)

    def work(utterances: list[Utterance]) -> list[AlignedUtterance]:
        utterances, with_words, transcripts = on_own_channels(utterances), with_given, given
        if automatic := draft_texts([u for u in utterances if u.text is None]) if draft_texts else {}:
            utterances = [replace(u, text=automatic.get(u.id) or u.text) for u in utterances]
            transcripts = read_transcripts(model_file.acoustic, _texts(utterances), own_words)
            with_words = with_given.with_words(transcripts.words)

        def why_no_text(u: Utterance) -> str:
            return (u.read(rate)[1] or NO_WORDS) if u.id in automatic else _NO_TRANSCRIPT

        aligner, with_text = _Aligner(with_words, chain, transcripts), [u for u in utterances if u.text is not None]
        found = {u.id: Aligned(failure=why_no_text(u)) for u in utterances if u.text is None}
        found |= aligner.align(with_text, keep_words=keep_words)
        with progress.part(0):
            mended = hints.mended(with_text, found, aligner.find, partial(aligner.align, keep_words=keep_words))
        utterances = [mended[u.id][0] if u.id in mended else u for u in utterances]
        found |= {key: aligned for key, (_, aligned) in mended.items()}
        warn_of_damage(utterances)
        return [
            AlignedUtterance(u, replace(found[u.id], is_automatic=u.id in automatic), transcripts.tokens[u.id])
            for u in utterances
        ]

    return each_speaker(work, data, amounts, cores)


@dataclass(frozen=True)
class _Aligner:
    """This reads one speaker's utterances, a batch at a time, and aligns them."""

    model_file: ModelFile
    chain: Chain
    transcripts: Transcripts

    def _batches(self, utterances: Sequence[Utterance], problems: dict[str, str]) -> Iterator[Waveforms]:
        return read_batches(utterances, self.model_file.acoustic.frontend.sample_rate, problems)

    def align(self, utterances: Sequence[Utterance], *, keep_words: bool) -> dict[str, Aligned]:
        found, problems, by_id = dict[str, Aligned](), dict[str, str](), {u.id: u for u in utterances}
        for waveforms in self._batches(utterances, problems):
            gaps = {key: counted_from(by_id[key].start, by_id[key].gaps()) for key in waveforms}
            results = align_speaker(self.model_file, self.chain, waveforms, self.transcripts, keep_words, gaps)
            found |= {key: _damaged(each, by_id[key]) if gaps[key] else each for key, each in results.items()}
        return found | {key: Aligned(failure=problem) for key, problem in problems.items()}

    def find(self, windows: Sequence[Utterance], contexts: Mapping[str, Context]) -> dict[str, Place]:
        places: dict[str, Place] = {}
        for waveforms in self._batches(windows, {}):
            places |= places_of_turns(self.model_file, self.chain, waveforms, self.transcripts.tokens, contexts)
        return places


def _damaged(aligned: Aligned, utterance: Utterance) -> Aligned:
    """Return the alignment with the damage of its sound as its first doubt, or as the cause of its failure."""
    said = f"the sound: {utterance.damage()}"
    if not aligned.failure:
        return replace(aligned, doubts=[said, *aligned.doubts])
    return replace(aligned, failure=said if aligned.failure in (SILENT, NOT_HEARD) else f"{said}; {aligned.failure}")


def _texts(utterances: Iterable[Utterance]) -> dict[str, str]:
    return {u.id: u.text or "" for u in utterances}


def _drafting(
    model_file: ModelFile, data: DataSet, stages: list[Stage], lexicon: OwnWords, whisper: str, cores: int | None
) -> Callable[[Sequence[Utterance]], dict[str, str]]:
    """Return the function that gives a speaker's texts, in lower case but for the English I. A text may be empty."""
    drafting, language = drafting_with(whisper, model_file), model_file.acoustic.language
    ready = recognizer_for(model_file, None, lexicon) if lexicon else (model_file, own_recognizer(model_file))
    recognise = recognising(*ready, drafting, unsupervised(stages), data, cores)

    def texts_of(utterances: Sequence[Utterance]) -> dict[str, str]:
        texts = {each.utterance.id: language.lower(each.text) for each in recognise(utterances)}
        return {key: _PRONOUN.sub("I", text) for key, text in texts.items()} if language.is_english else texts

    return texts_of


def warn_of_alignments(records: Sequence[AlignedUtterance]) -> None:
    """Log a warning for each utterance that failed, and for each kind of alignment that should be checked."""
    results = {each.utterance.id: each.aligned for each in records}
    for key, each in results.items():
        if each.failure:
            log.warning("'%s' is not aligned: %s", key, each.failure)
    warn_of_sound({key: each.sound.verdict for key, each in results.items() if each.sound})
    if poor := [key for key, each in results.items() if POOR_FIT in each.doubts]:
        log.warning("%s: %s; check the text, the language and the sound of the recording", abridged(poor, 3), POOR_FIT)
    if cut := [key for key, each in results.items() if each.unspoken]:
        log.warning("%s: some words were not heard, and have no times; quality.tsv names them", abridged(cut, 3))
    if marked := [key for key, each in results.items() if each.doubtful and each.keeps_words]:
        log.warning("%s: the times of some words are doubtful; quality.tsv names them", abridged(marked, 3))
    if automatic := [key for key, each in results.items() if each.is_automatic and not each.failure]:
        log.warning("%s: the words are automatic; check them by ear", abridged(automatic, 3))
