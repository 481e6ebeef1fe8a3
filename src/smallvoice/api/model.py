"""A model, and the jobs that a program can run with it."""

import logging
import os
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TypeVar, cast

from numpy.typing import ArrayLike

from smallvoice.api.arguments import File, as_path, can_name_file, chosen, is_path, public, refusal
from smallvoice.api.lexicon import Pronunciations, own_words
from smallvoice.api.recordings import Data, Recording, alone, source_of
from smallvoice.api.results import (
    Alignment,
    Assessment,
    Diarization,
    Transcript,
    alignment_of,
    assessment_of,
    diarization_of,
    transcript_of,
)
from smallvoice.base.errors import InputError
from smallvoice.base.plugins import load_all
from smallvoice.base.progress import cancelled_by, listening
from smallvoice.base.shipped import find_model
from smallvoice.data.dataset import DataSet
from smallvoice.data.folder import recording_id
from smallvoice.export import FORMATS
from smallvoice.export.alignments import AlignmentFolder
from smallvoice.export.diarization import VoicesFolder, by_recording
from smallvoice.export.fluency.folder import AssessmentFolder, warn_of_remarks
from smallvoice.io.guard import check_outputs
from smallvoice.jobs.adapt import adapt
from smallvoice.jobs.align import align, warn_of_alignments
from smallvoice.jobs.assess import assess, passage_text, warn_of_assessments
from smallvoice.jobs.diarize import asked_by_voice, by_voice, drafted_by_voice, warn_of_diarization, whole_recordings
from smallvoice.jobs.resuming import run_into
from smallvoice.jobs.speakers import R, collected
from smallvoice.jobs.transcribe import Transcribed, transcribe, warn_of_transcripts
from smallvoice.quality.faults import warn_of_sound
from smallvoice.reading.marks import Rules
from smallvoice.recognition.model_file import ModelFile, load_model_file, save_model_file
from smallvoice.recognition.transcribe import POOR_FIT
from smallvoice.recognition.vocabulary import OwnWords

log = logging.getLogger(__name__)
T = TypeVar("T")
Heard = TypeVar("Heard", Transcript, Alignment, Assessment)
Lines = File | Iterable[str]
Progress = Callable[[float], object]


@public
def load_model(path: File, *, encoder: File | None = None, plugins: File | Iterable[File] = ()) -> "Model":
    """Return the shipped model `english` or `english-encoder`, or the model of a file.

    `encoder` is a folder with the weights of the model's encoder, which otherwise come from the hub.
    `plugins` are the files, modules or installed plug-ins to import first. A model never imports one by itself.
    """
    given = list(plugins) if isinstance(plugins, Iterable) and not isinstance(plugins, str) else [plugins]
    if not all(map(can_name_file, given)):
        raise refusal("plugins", plugins, 'a list of files, modules or installed plug-ins, such as ["my_stage.py"]')
    load_all([os.fspath(each) for each in given], [Path()])
    model_file = load_model_file(found := find_model(Path(path)))
    return Model(model_file.with_encoder(_name(encoder)), found.absolute(), model_file.acoustic.frontend.encoder)


class Model:
    """This is a recogniser, as `load_model` gives it. It never changes, and threads may share it.

    `transcribe`, `align`, `assess` and `diarize` take one recording: samples with their rate, or an audio file. The
    methods that end in `_all`, and `adapt`, take many: a folder, a data directory, files, or `Recording`s. The keywords
    mean what the commands' options do. `cores=None` uses all cores, `progress` is called with the share of the work
    that is done, and setting the event `cancel` ends the call with `Cancelled`.
    """

    def __init__(self, model_file: ModelFile, origin: Path | None = None, encoder: str | None = None) -> None:
        if not isinstance(model_file, ModelFile):
            raise InputError('a Model is not made directly; call smallvoice.load_model("english"), or give that a file')
        self._file, self._origin = model_file, origin
        self._encoder = encoder  # the name that the file gave it, which works on other machines too

    @public
    def transcribe(
        self,
        samples: ArrayLike | File,
        sample_rate: int | None = None,
        *,
        method: str | None = None,
        lm: File | None = None,
        grammar: File | None = None,
        prompts: Lines | None = None,
        lexicon: Pronunciations | None = None,
        beam: float | None = None,
        draft: File | None = None,
        nbest: int | None = None,
        cores: int | None = 1,
        progress: Progress | None = None,
        cancel: threading.Event | None = None,
    ) -> Transcript:
        """Return the words of one recording, with their times and confidences."""
        with _watched(progress, cancel):
            data = alone(Recording(samples, sample_rate))
            [record] = self._transcribed(data, method, lm, grammar, prompts, lexicon, beam, draft, nbest, cores)
            if record.problem:
                raise InputError(record.problem)
            if POOR_FIT in record.recognition.notes:
                log.warning("%s; do not trust the words", POOR_FIT)
            return _warned(transcript_of(record))

    @public
    def transcribe_all(
        self,
        data: Data,
        *,
        method: str | None = None,
        lm: File | None = None,
        grammar: File | None = None,
        prompts: Lines | None = None,
        lexicon: Pronunciations | None = None,
        beam: float | None = None,
        draft: File | None = None,
        nbest: int | None = None,
        channel: int | None = None,
        one_speaker: bool = False,
        allow_pipes: bool = False,
        cores: int | None = 1,
        progress: Progress | None = None,
        cancel: threading.Event | None = None,
        guess: bool = True,
        voices: bool = False,
        adult: File | None = None,
    ) -> dict[str, Transcript]:
        """Return the transcript of each utterance by its id. A speaker's utterances are adapted to together.

        With `voices`, each turn of the child or of the adult is an utterance.
        """
        source = source_of(data, channel, one_speaker, allow_pipes, guess=guess)
        with _watched(progress, cancel), source.usable() as found:
            found = asked_by_voice(found, voices, as_path(adult), cores)
            records = self._transcribed(found, method, lm, grammar, prompts, lexicon, beam, draft, nbest, cores)
            warn_of_transcripts(records)
            return _by_id(found, records, transcript_of)

    def _transcribed(
        self,
        data: DataSet,
        method: str | None,
        lm: File | None,
        grammar: File | None,
        prompts: Lines | None,
        lexicon: Pronunciations | None,
        beam: float | None,
        draft: File | None,
        nbest: int | None,
        cores: int | None,
    ) -> list[Transcribed]:
        job = transcribe(
            self._file, data, method=method, lexicon=self._words(lexicon), lm=as_path(lm), grammar=as_path(grammar),
            prompts=_lines(prompts), draft=_name(draft), beam=beam, nbest=nbest, cores=cores,
        )  # fmt: skip
        return collected(job)

    @public
    def align(
        self,
        samples: ArrayLike | File,
        sample_rate: int | None = None,
        text: str | None = None,
        *,
        method: str | None = None,
        lexicon: Pronunciations | None = None,
        draft: File | None = None,
        cores: int | None = 1,
        progress: Progress | None = None,
        cancel: threading.Event | None = None,
        keep_words: bool = False,
        guess: bool = True,
    ) -> Alignment:
        """Return the times of the words and phones of `text` in one recording. With `draft`, it needs no text."""
        with _watched(progress, cancel):
            data, words = alone(Recording(samples, sample_rate, text), guess=guess), self._words(lexicon)
            if text is None and draft is None:
                raise InputError("the text is missing; give what was said as text, or ask for a draft")
            job = align(
                self._file, data, method=method, lexicon=words, draft=_name(draft), keep_words=keep_words, cores=cores
            )
            [record] = collected(job)
            if record.aligned.failure:
                raise InputError(f"{record.utterance.path} cannot be aligned: {record.aligned.failure}")
            return _warned(alignment_of(record))

    @public
    def align_all(
        self,
        data: Data,
        out: File | None = None,
        *,
        formats: str | Iterable[str] = (),
        overwrite: bool = False,
        method: str | None = None,
        lexicon: Pronunciations | None = None,
        draft: File | None = None,
        channel: int | None = None,
        one_speaker: bool = False,
        allow_pipes: bool = False,
        cores: int | None = 1,
        progress: Progress | None = None,
        cancel: threading.Event | None = None,
        keep_words: bool = False,
        prune: bool = False,
        guess: bool = True,
        voices: bool = False,
        adult: File | None = None,
    ) -> dict[str, Alignment]:
        """Return the alignment of each utterance by its id. With `out`, write the command's files into that folder."""
        source, words = source_of(data, channel, one_speaker, allow_pipes, guess=guess), self._words(lexicon)
        folder, formats = as_path(out), chosen("format", formats, FORMATS)
        if formats and not folder:
            raise InputError("the formats need a folder to be written into; give it as out")
        job = partial(
            align, method=method, lexicon=words, draft=_name(draft), keep_words=keep_words, cores=cores,
            name=str(source),
        )  # fmt: skip
        with _watched(progress, cancel), source.usable() as found:
            inputs = self._inputs(source.files(found), lexicon, adult)
            found = drafted_by_voice(found, voices, as_path(adult), cores, drafted=bool(draft))
            if folder:
                output = AlignmentFolder(
                    folder, found.utterances, inputs, formats, drafted=bool(draft), overwrite=overwrite, prune=prune
                )
                records = run_into(output, job, self._file, found).records
            else:
                records = collected(job(self._file, found))
            warn_of_alignments(records)
            return _by_id(found, records, alignment_of)

    @public
    def assess(
        self,
        samples: ArrayLike | File,
        sample_rate: int | None = None,
        text: str | None = None,
        *,
        method: str | None = None,
        lexicon: Pronunciations | None = None,
        first_minute: bool = False,
        cores: int | None = 1,
        progress: Progress | None = None,
        cancel: threading.Event | None = None,
        probe: bool = False,
        as_list: bool = False,
        guess: bool = True,
        adult: File | None = None,
        one_voice: bool = False,
    ) -> Assessment:
        """Return a mark for each word of one reading of `text`, and the words correct per minute.

        `adult` is a recording of the adult who helps, speaking alone. With `one_voice`, no word is marked as told.
        """
        if not any(map(str.isalnum, text or "")):
            raise InputError("the text has no words; give the text that was to be read")
        rules = _rules(first_minute, probe, as_list)
        with _watched(progress, cancel):
            data, words = alone(Recording(samples, sample_rate, text), read=str, guess=guess), self._words(lexicon)
            job = partial(assess, method=method, lexicon=words, rules=rules, adult=as_path(adult), one_voice=one_voice)
            [reader] = collected(job(self._file, data, cores=cores))
            return _warned(assessment_of(reader))

    @public
    def assess_all(
        self,
        data: Data,
        out: File | None = None,
        *,
        audio: bool = True,
        passage: Lines | None = None,
        method: str | None = None,
        lexicon: Pronunciations | None = None,
        first_minute: bool = False,
        channel: int | None = None,
        one_speaker: bool = False,
        allow_pipes: bool = False,
        cores: int | None = 1,
        progress: Progress | None = None,
        cancel: threading.Event | None = None,
        probe: bool = False,
        as_list: bool = False,
        prune: bool = False,
        guess: bool = True,
        adult: File | None = None,
        one_voice: bool = False,
    ) -> dict[str, Assessment]:
        """Return the marks of each reading by its id. With `out`, write the report and its tables into that folder.

        `passage` is the text of the recordings that have none: a file, or a list of lines. Without `audio`, the report
        holds nobody's voice. Corrections that a teacher has saved into `out` are applied. `adult` and `one_voice`
        are as for `assess`.
        """
        source, words = source_of(data, channel, one_speaker, allow_pipes, read=str, guess=guess), self._words(lexicon)
        folder, text, rules = as_path(out), passage_text(_lines(passage), guess), _rules(first_minute, probe, as_list)
        job = partial(assess, method=method, lexicon=words, passage=text, rules=rules, cores=cores, name=str(source))
        job = partial(job, adult=as_path(adult), one_voice=one_voice)
        with _watched(progress, cancel), source.usable() as found:
            if folder:
                inputs = self._inputs(source.files(found), lexicon, passage, adult)
                output = AssessmentFolder(folder, found.utterances, inputs, audio=audio, prune=prune)
                records = run_into(output, job, self._file, found).records
                readers = [output.corrected[each.utterance.id] for each in records]
            else:
                readers = collected(job(self._file, found))
            warn_of_assessments(readers)
            warn_of_remarks(readers)
            return _by_id(found, readers, assessment_of)

    @public
    def diarize(
        self,
        samples: ArrayLike | File,
        sample_rate: int | None = None,
        *,
        adult: File | None = None,
        method: str | None = None,
        lexicon: Pronunciations | None = None,
        draft: File | None = None,
        cores: int | None = 1,
        progress: Progress | None = None,
        cancel: threading.Event | None = None,
    ) -> Diarization:
        """Return when the child speaks in one recording and when the adult does, and how much each says."""
        with _watched(progress, cancel):
            turns = by_voice(alone(Recording(samples, sample_rate)), as_path(adult), cores)
            found = diarization_of(
                self._transcribed(turns, method, None, None, None, lexicon, None, draft, None, cores)
            )
            if found.problem:
                raise InputError(found.problem)
            return found

    @public
    def diarize_all(
        self,
        data: Data,
        out: File | None = None,
        *,
        adult: File | None = None,
        overwrite: bool = False,
        method: str | None = None,
        lexicon: Pronunciations | None = None,
        draft: File | None = None,
        channel: int | None = None,
        one_speaker: bool = False,
        allow_pipes: bool = False,
        cores: int | None = 1,
        progress: Progress | None = None,
        cancel: threading.Event | None = None,
        prune: bool = False,
        guess: bool = True,
    ) -> dict[str, Diarization]:
        """Return each whole recording's voices by its id. With `out`, write the command's files into that folder."""
        source, output = source_of(data, channel, one_speaker, allow_pipes, guess=guess), None
        job = partial(transcribe, method=method, lexicon=self._words(lexicon), draft=_name(draft), cores=cores)
        with _watched(progress, cancel), source.usable() as found:
            if folder := as_path(out):
                inputs = self._inputs(source.files(found), lexicon, adult)
                output = VoicesFolder(folder, found.utterances, inputs, overwrite=overwrite, prune=prune)
            turns = by_voice(whole_recordings(found), as_path(adult), cores)
            records = run_into(output, job, self._file, turns).records if output else collected(job(self._file, turns))
            warn_of_diarization(records)
            recordings = by_recording(records)
            return {key: diarization_of(recordings[key]) for key in dict.fromkeys(map(recording_id, found.utterances))}

    @public
    def adapt(
        self,
        data: Data,
        *,
        method: str | None = None,
        lexicon: Pronunciations | None = None,
        channel: int | None = None,
        one_speaker: bool = False,
        allow_pipes: bool = False,
        cores: int | None = 1,
        progress: Progress | None = None,
        cancel: threading.Event | None = None,
        guess: bool = True,
    ) -> "Model":
        """Return a new model that is adapted to one child, or to all speakers of the data as a group."""
        source = source_of(data, channel, one_speaker, allow_pipes, guess=guess)
        with _watched(progress, cancel), source.usable() as found:
            adapted = adapt(self._file, found, method=method, lexicon=self._words(lexicon), cores=cores)
            return Model(adapted.model_file, self._origin, self._encoder)

    @public
    def save(self, path: File) -> None:
        """Write a file for `load_model` and the commands. It may replace a model, but not the one that was loaded."""
        check_outputs([Path(path)], self._inputs(()), kind="model")
        save_model_file(Path(path), self._file.with_encoder(self._encoder))

    def _words(self, lexicon: Pronunciations | None) -> OwnWords:
        return own_words(lexicon, self._file.acoustic)

    def _inputs(self, of_data: Iterable[Path], *arguments: object) -> Iterator[Path]:
        """Yield the files that no output may replace: the model's, those that the arguments name, and the data's."""
        yield from map(Path, filter(is_path, (self._origin, *arguments)))
        yield from of_data


@contextmanager
def _watched(progress: Progress | None, cancel: threading.Event | None) -> Iterator[None]:
    """Tell `progress` the share of the block's work that is done, and 1 only when the block has ended."""

    def tell(done: float, total: float) -> None:
        if progress is not None and done < total:
            progress(done / total)

    with listening(None if progress is None else tell), cancelled_by(cancel):
        yield
    if progress is not None:
        progress(1.0)


def _by_id(data: DataSet, records: Iterable[R], public_form: Callable[[R], T]) -> dict[str, T]:
    """Return the results in the order in which the utterances were given."""
    found = {record.utterance.id: record for record in records}
    return {u.id: public_form(found[u.id]) for u in data.utterances}


def _warned(result: Heard) -> Heard:
    warn_of_sound({result.file or "the samples": result.sound or ""})
    return result


def _rules(first_minute: bool, probe: bool, as_list: bool) -> Rules:
    if first_minute and probe:
        raise InputError("first_minute and probe are two ways to score the first minute; give one of them")
    return Rules(bool(first_minute), bool(probe), bool(as_list))


def _lines(given: Lines | None) -> Path | Sequence[str] | None:
    return Path(given) if is_path(given) else cast(Sequence[str] | None, given)


def _name(weights: File | None) -> str | None:
    return None if weights is None else os.fspath(weights)
