"""The steps of a low-rank adaptation. Held-out speakers choose the weights, and a checkpoint lets it resume."""

import json
import logging
import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from smallvoice.base.healing import read_sealed, write_sealed
from smallvoice.base.parallel import parallel_map, report_progress
from smallvoice.data.dataset import DataSet
from smallvoice.pretrained.tuning.learner import Learner
from smallvoice.scoring.spoken_forms import comparable
from smallvoice.scoring.wer import count_errors
from smallvoice.train.data.augmentation import Augmentation
from smallvoice.train.data.sound_store import NO_SOUNDS, SoundStore
from smallvoice.train.lora.screening import Screened
from smallvoice.train.lora.settings import Lora
from smallvoice.train.lora.speech import Pack, epoch, in_packs

log = logging.getLogger(__name__)
_WARM_UP = 0.05  # the share of the steps in which the learning rate rises
_SECONDS_BETWEEN_CHECKPOINTS = 120


@dataclass
class Course:
    """This says how far a training has come."""

    screened: dict[str, Screened]
    steps: int = 0
    errors: list[tuple[int, int]] = field(default_factory=list)  # at each check: the steps, and the held-out errors

    @property
    def best(self) -> int:
        """Return the number of the first check that has the fewest errors. Check 0 is of the parent."""
        return int(np.argmin([errors for _, errors in self.errors]))


@dataclass(frozen=True)
class Checkpoint:
    """The file holds a line of JSON and then safetensors. One that is damaged, or of another `identity`, is ignored."""

    path: Path
    identity: str

    def write(self, course: Course, learner: Learner) -> None:
        write_sealed(self.path, json.dumps(asdict(course)).encode() + b"\n" + learner.state(), self.identity)

    def resume(self, learner: Learner) -> Course | None:
        if not (content := read_sealed(self.path, self.identity)):
            if self.path.exists():
                log.info("%s is damaged, or of another training, so this one begins at its start", self.path)
            return None
        line, _, state = content.partition(b"\n")
        learner.restore(state)
        stored = json.loads(line)
        log.info("resuming after %d steps", stored["steps"])
        screened = {key: Screened(*each) for key, each in stored["screened"].items()}
        return Course(screened, stored["steps"], [(steps, errors) for steps, errors in stored["errors"]])


@dataclass(frozen=True)
class Training:
    settings: Lora
    copies: Sequence[Augmentation]
    learnt: DataSet
    held_out: DataSet
    workers: int
    store: SoundStore = NO_SOUNDS

    def run(self, learner: Learner, course: Course, checkpoint: Checkpoint) -> None:
        """Go on from where the course stands, until the epochs end or the held-out speakers gain no more."""
        settings, seconds = self.settings, {key: each.seconds for key, each in course.screened.items()}
        steps, saved = self._steps(seconds), time.monotonic()
        clips_of = partial(Pack.clips, rate=learner.objective.rate, store=self.store)
        checks = {math.ceil(len(steps) * number / settings.checks) for number in range(settings.checks + 1)}
        if not course.errors:
            self._check(learner, course, seconds)
            checkpoint.write(course, learner)
        while course.steps < len(steps) and len(course.errors) - course.best <= settings.patience:
            rate = settings.learning_rate * min((course.steps + 1) / math.ceil(_WARM_UP * len(steps)), 1)
            read = parallel_map(clips_of, steps[course.steps], self.workers)
            # A copy that is spoken faster may have become too short for its words.
            packs = [[clip for clip in clips if not learner.objective.obstacle(clip)] for clips in read]
            if math.isnan(loss := learner.step(packs, rate, course.steps + 1)):
                log.warning(
                    "step %d gave no finite gradient, and is passed over; lower learning_rate", course.steps + 1
                )
            course.steps += 1
            log.info("step %d: loss %.3f", course.steps, loss)
            report_progress(course.steps, len(steps), "steps")
            if course.steps in checks:
                self._check(learner, course, seconds)
            if course.steps in checks or time.monotonic() - saved > _SECONDS_BETWEEN_CHECKPOINTS:
                checkpoint.write(course, learner)
                saved = time.monotonic()

    def _steps(self, seconds: Mapping[str, float]) -> list[list[Pack]]:
        rng, size = np.random.default_rng(self.settings.seed), self.settings.windows
        packs = [pack for _ in range(self.settings.epochs) for pack in epoch(self.learnt, seconds, self.copies, rng)]
        return [packs[first : first + size] for first in range(0, len(packs), size)]

    def _check(self, learner: Learner, course: Course, seconds: Mapping[str, float]) -> None:
        with learner.averaged(1 - self.settings.caution):
            course.errors.append((course.steps, self._errors(learner, seconds)))
            if course.best == len(course.errors) - 1:
                learner.keep_as_best()
        log.info("after %d steps, the held-out speech has %d errors", *course.errors[-1])

    def _errors(self, learner: Learner, seconds: Mapping[str, float]) -> int:
        """Count errors in words as they are said. The loss would fall with a mere change of spelling."""
        errors, language = 0, self.held_out.language
        for pack in (each for own in self.held_out.by_speaker().values() for each in in_packs(own, seconds)):
            clips = Pack(pack).clips(learner.objective.rate)
            said = " ".join(word for clip in clips for word in clip.words)
            sides = comparable(said, learner.heard(clips), language)
            errors += count_errors(*(language.words(" ".join(each)) for each in sides)).count
        return errors
