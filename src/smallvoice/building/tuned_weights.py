"""Tune a pretrained Whisper or CTC model on a set, and write a folder that serves wherever its parent does."""

import json
import logging
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

from smallvoice.base.errors import InputError
from smallvoice.base.healing import remove
from smallvoice.building.parent import held_out
from smallvoice.data.dataset import DataSet, first_minutes, transcripts
from smallvoice.data.digests import digest_of_json
from smallvoice.io.atomic import atomic_path, write_lines
from smallvoice.io.tables import write_tsv
from smallvoice.pretrained.tuning.files import COPIED_FILES, RECORD, WEIGHTS
from smallvoice.pretrained.tuning.learner import Learner
from smallvoice.pretrained.weights import Weights
from smallvoice.train.data.augmentation import Augmentation
from smallvoice.train.data.sound_store import SoundStore
from smallvoice.train.lora.course import Checkpoint, Course, Training
from smallvoice.train.lora.screening import screened, usable_part
from smallvoice.train.lora.settings import Lora
from smallvoice.train.lora.speech import spoken_words
from smallvoice.train.too_little import TooLittleSpeech

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class WeightsTuning:
    parent: Weights
    parent_name: str  # for the record
    settings: Lora
    copies: Sequence[Augmentation] = ()
    minutes: float | None = None
    sounds: Mapping[str, Path] = field(default_factory=dict)  # the archives of the public collections, by name

    def run(self, data: DataSet, out: Path, table: Path, checkpoint: Checkpoint, workers: int) -> None:
        """Write the weights into the folder `out`, and what became of each utterance into `table`."""
        settings = self.settings
        options = settings.model_dump(include={"rank", "precision", "seed"})
        learner = Learner(self.parent, data.language, **options, threads=workers)
        log.info("tuning %s on the device %s, in %s", self.parent_name, learner.device, learner.precision)
        if self.minutes:
            rate = learner.objective.rate
            data = first_minutes(data, self.minutes, lambda u: len(u.samples(rate)) / rate / 60)
        course = checkpoint.resume(learner) or Course(screened(data, learner, settings.least_fit))
        _write_table(table, data, course, frozenset())
        usable = usable_part(data, course.screened, table)
        if len(usable.utterances) < 2:
            raise TooLittleSpeech(
                f"{len(usable.utterances)} of its {len(data.utterances)} utterances can be used, and some must be held "
                "out to tell when to stop; mend the others as the warnings say, or add recordings"
            )
        apart = held_out(usable, settings.held_out)
        _write_table(table, data, course, apart)
        sides = usable.subset(lambda u: u.id not in apart), usable.subset(lambda u: u.id in apart)
        store = SoundStore(sides[0], self.sounds)
        Training(settings, self.copies, *sides, workers, store).run(learner, course, checkpoint)
        if not course.best:
            log.warning("the weights stay those of %s, since the held-out speech gained nothing", self.parent_name)
        learner.write_best(out / WEIGHTS)
        self._copy_files(out)
        write_lines(out / RECORD, [json.dumps(self._record(learner, course, *sides), indent=1)])
        remove(checkpoint.path)

    def _copy_files(self, out: Path) -> None:
        for name in ("config.json", *COPIED_FILES):
            if (self.parent.folder / name).is_file():
                with atomic_path(out / name) as partial:
                    shutil.copyfile(self.parent.folder / name, partial)
            else:  # an earlier training may have had another kind of parent
                (out / name).unlink(missing_ok=True)

    def _record(self, learner: Learner, course: Course, learnt: DataSet, apart: DataSet) -> dict[str, Any]:
        """Return how the weights were made. It names no speaker, since the folder may be handed on."""

        def summary(data: DataSet) -> dict[str, Any]:
            return {
                "minutes": round(sum(course.screened[u.id].seconds for u in data.utterances) / 60, 2),
                "speakers": len(data.by_speaker()),
                "utterances": len(data.utterances),
                "words": sum(len(spoken_words(u)) for u in data.utterances),
                "transcripts_sha256": digest_of_json(sorted(transcripts(data.utterances).values())),
            }

        parent = {"name": self.parent_name, "revision": self.parent.revision, "sha256": self.parent.fingerprint}
        return {
            "parent": parent | {"training": training_record(self.parent)},
            "language": learnt.language.code,
            "data": summary(learnt),
            "held_out": summary(apart),
            "left_out": sum(bool(each.problem) for each in course.screened.values()),
            "lora": self.settings.model_dump(mode="json") | {"precision": learner.precision},
            "augmentation": [copy.recorded(mode="json", exclude_defaults=True) for copy in self.copies],
            "checks": [{"steps": steps, "errors": errors} for steps, errors in course.errors],
            "steps": course.errors[course.best][0],
            "device": learner.device,
            "software": {name: version(name) for name in ("torch", "transformers", "peft")},
        }


def training_record(weights: Weights) -> Any:
    """Return how these weights were tuned, or None if smallvoice did not tune them."""
    if not (path := weights.folder / RECORD).is_file():
        return None
    try:
        return json.loads(path.read_bytes())
    except ValueError:
        raise InputError(f"{path}: it is damaged; copy it again, or delete it") from None


def _write_table(path: Path, data: DataSet, course: Course, apart: frozenset[str]) -> None:
    rows = []
    for u in data.utterances:
        seconds, fit, problem = course.screened[u.id]
        use = "left_out" if problem else "held_out" if u.id in apart else "learnt"
        reason = problem and f"such utterances {problem}"
        rows.append([u.id, u.speaker, round(seconds, 2), None if fit is None else round(fit, 2), use, reason])
    write_tsv(path, ["utt", "speaker", "seconds", "fit", "use", "reason"], rows)
