"""The job that marks each word of a child's reading."""

import logging
from collections.abc import Collection, Iterator, Sequence
from functools import partial
from pathlib import Path

from smallvoice.base.errors import InputError
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.data.passages import printed_texts
from smallvoice.data.transcripts.files import read_passage
from smallvoice.data.transcripts.turns import Document
from smallvoice.export.fluency.reader import Reader
from smallvoice.jobs.inputs import warn_of_low_rates
from smallvoice.jobs.kept import own_recognizer, warn_of_calibration
from smallvoice.jobs.speakers import chain_for, cost_of, each_speaker, expect_work, read_batches
from smallvoice.quality.faults import warn_of_sound
from smallvoice.reading.adapting import NOT_ADAPTED
from smallvoice.reading.assess import TOO_BRIEF, assess_speaker
from smallvoice.reading.counting import count
from smallvoice.reading.marks import UNTIMED, Rules
from smallvoice.reading.missing import without_lost_marks
from smallvoice.reading.texts import Text, read_texts
from smallvoice.reading.verdicts import unread
from smallvoice.recognition.model_file import ModelFile
from smallvoice.recognition.vocabulary import OwnWords, read_own_words
from smallvoice.text.printed import Printed
from smallvoice.text.written import with_spaces
from smallvoice.voices.sample import read_adult_sample

log = logging.getLogger(__name__)
_NO_TEXT = "no text; put a .txt file beside the recording, or give --passage"
_FEW_WORDS = 30.0  # seconds. In a shorter recording, wrong words are reason enough that nothing was learnt.


def passage_text(passage: Path | Sequence[str] | None, guess: bool = True) -> Document | None:
    """Return the text of a passage's file, or of its lines, and refuse one without words."""
    if passage is None:
        return None
    if isinstance(passage, Path):
        document = read_passage(passage, guess)
    else:
        document = Document(None, "\n".join(passage), is_literal=not guess)
    if not any(map(str.isalnum, document.text)):
        raise InputError(f"{document.path or 'passage'}: it has no words; give the text that was to be read")
    return document


def assess(
    model_file: ModelFile,
    data: DataSet,
    *,
    method: str | None = None,
    lexicon: OwnWords = None,
    passage: Document | None = None,
    rules: Rules = UNTIMED,
    adult: Path | None = None,
    one_voice: bool = False,
    cores: int | None = None,
    speakers: Collection[str] | None = None,
    name: str = "DATA",
) -> Iterator[list[Reader]]:
    """Yield each speaker's marks. `passage` is the text of the utterances without one, and `name` is for messages.

    `adult` is a sample of the adult who helps. With `one_voice`, all speech is taken for the reader's.
    """
    if adult and one_voice:
        raise InputError(
            f"{adult}: a sample of an adult is of no use if there is only one voice; leave one of them out"
        )
    sample = read_adult_sample(adult) if adult else None
    stages, rate = model_file.stages(method), model_file.acoustic.frontend.sample_rate
    model = model_file.acoustic
    printed = printed_texts(data.utterances, passage, is_list=rules.is_list, language=model.language)
    if not printed:
        raise InputError(f"{name}: {_NO_TEXT}")
    own = read_own_words(model, lexicon)
    if model.language.is_unspaced:
        known = {**model.lexicon, **own}
        printed = {key: p._replace(text=with_spaces(p.text, known, model.language)) for key, p in printed.items()}
    read, words = read_texts(model, printed, own, rules)
    warn_of_calibration(model_file, "reading")
    recognizer, model_file = partial(own_recognizer, model_file), model_file.with_words(words)
    warn_of_low_rates(data, model_file.acoustic)
    chain = chain_for(model_file, stages, data, cores)

    def work(utterances: Sequence[Utterance]) -> list[Reader]:
        found, problems = {u.id: unread(Text(), rules, _NO_TEXT) for u in utterances}, dict[str, str]()
        for waveforms in read_batches([u for u in utterances if u.id in printed], rate, problems):
            found |= assess_speaker(model_file, recognizer, chain, waveforms, read, rules, sample, one_voice)
        found |= {key: unread(read[key], rules, problem) for key, problem in problems.items()}
        found = {u.id: without_lost_marks(found[u.id], u.gaps(), u.start) for u in utterances}
        return [
            Reader(u, count(found[u.id]), data.ages.get(u.speaker), printed.get(u.id, Printed())) for u in utterances
        ]

    return each_speaker(work, data, expect_work(data, speakers, cost_of(model_file.acoustic)), cores)


def warn_of_assessments(readers: Sequence[Reader]) -> None:
    """Log a warning for each reading that has no figures or poor sound, or that the method could not adapt to."""
    warn_of_sound({each.utterance.id: each.assessment.record.sound for each in readers})
    for each in readers:
        if each.assessment.record.gaps:
            sound = each.assessment.record.sound
            log.warning("'%s': %s; words whose sound is missing get no mark", each.utterance.id, sound)
        if each.assessment.problem:
            log.warning("'%s' has no figures: %s", each.utterance.id, each.assessment.problem)
        elif TOO_BRIEF in each.assessment.record.notes:
            log.warning("'%s': %s", each.utterance.id, TOO_BRIEF)
        elif NOT_ADAPTED in each.assessment.record.notes and each.assessment.record.duration > _FEW_WORDS:
            log.warning("'%s': %s", each.utterance.id, NOT_ADAPTED)
