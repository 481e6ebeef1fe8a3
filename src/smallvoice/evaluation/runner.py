"""Runs the jobs of `transcribe`, `align` and `assess` on a set, with the options that a recipe gives them."""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from smallvoice.base.parallel import report_progress
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.evaluation.fits import Fits, held_out_models
from smallvoice.evaluation.miscues import Planter, Text
from smallvoice.evaluation.options import Options
from smallvoice.jobs.speakers import R
from smallvoice.jobs.transcribe import Transcribed, transcribe
from smallvoice.recognition.model_file import ModelFile, load_model_file, with_language


@dataclass
class Runner:
    model_file: ModelFile
    options: Options
    data: DataSet
    cores: int
    shard: slice  # of the set's speakers
    calibrations: Sequence[Fits]  # those that the model holds
    _has_warned: bool = False

    def __post_init__(self) -> None:
        if self.options.usage:
            self.model_file = self.model_file.with_usage(self.options.usage)
        if self.options.lm_of:
            self.model_file = replace(self.model_file, language=load_model_file(self.options.lm_of).language)
        if self.options.draft and self.options.lm:  # the command mixes a draft only with the model's own LM
            self.model_file = with_language(self.model_file, self.options.lm)
            self.options = self.options.model_copy(update={"lm": None})

    @property
    def speakers(self) -> dict[str, list[Utterance]]:
        """Return the utterances of each speaker of the shard."""
        return dict(list(self.data.by_speaker().items())[self.shard])

    def run(
        self, job: Callable[..., Iterator[list[R]]], data: DataSet, part: int = 0, parts: int = 1, **arguments: Any
    ) -> Iterator[R]:
        """Yield the job's record of each utterance of the shard. `data` is the set, or one that is made from it.

        Progress is reported as that of one `part`, counted from 0, of so many equal runs.
        """
        done, speakers = 0, sorted(data.by_speaker().keys() & self.speakers.keys())
        unit = "speakers" if parts == 1 else "speakers in all rounds"
        for model_file, group in held_out_models(self.model_file, self.calibrations, speakers):
            # A job warns of the texts and the recordings as it prepares, and would say the same in every later call.
            logging.disable(logging.WARNING if self._has_warned else logging.NOTSET)
            try:
                work = job(
                    model_file, data, lexicon=self.options.lexicon, cores=self.cores, speakers=group, **arguments
                )
            finally:
                logging.disable(logging.NOTSET)
                self._has_warned = True
            for records in work:
                done += 1
                report_progress(part * len(speakers) + done, parts * len(speakers), unit)
                yield from records

    def run_planted(
        self, job: Callable[..., Iterator[list[R]]], planter: Planter, rounds: int
    ) -> Iterator[tuple[Text, R]]:
        """Yield the job's record for each true text, and then for each text that a round of planting has changed."""
        for number in range(rounds + 1):
            texts = planter.texts(number)
            changed = tuple(replace(u, text=" ".join(texts[u.id].words)) for u in self.data.utterances)
            for record in self.run(job, replace(self.data, utterances=changed), number, rounds + 1):
                if (text := texts[record.utterance.id]).words and (text.kind != "true" or not number):
                    yield text, record

    def transcribe(self) -> Iterator[Transcribed]:
        flags = self.options.model_dump(exclude={"usage", "lm_of", "voice_model", "lexicon"})
        return self.run(transcribe, self.data, **flags)
