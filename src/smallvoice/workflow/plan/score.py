"""The experiments of a run, their scores, and the tables that gather them."""

from collections.abc import Sequence

from smallvoice.adapt.enrol import Enrol
from smallvoice.adapt.registry import make_stage
from smallvoice.base.errors import InputError
from smallvoice.results.accuracy import Evaluated
from smallvoice.results.layout import Cell, Gathered
from smallvoice.results.rows import Result
from smallvoice.workflow.plan.decode import DecodePlan
from smallvoice.workflow.recipe import TAKE_AN_LM, Experiment

MAIN = "main"


class ScorePlan:
    def __init__(self, decode: DecodePlan, studies: Sequence[str]) -> None:
        self.decode, self.data, self.recipe = decode, decode.data, decode.recipe
        self.studies = list(dict.fromkeys([MAIN, *studies]))
        self.possible: list[Experiment] = []  # those that this copy of the corpus allows
        skipped: set[str] = set()
        for experiment in dict.fromkeys(e for study in self.studies for e in self.recipe.experiments(study)):
            if absent := self.data.absent_sets(experiment):
                skipped |= absent
            else:
                self.possible.append(experiment)
                skipped |= set(self.recipe.lm_text(experiment.lm, experiment.test_set)[1]) - set(self.data.sets)
        self.skipped_sets = sorted(skipped)
        self.experiments = [each for each in self.possible if each.task == "transcribe"]  # those that have a WER
        self.evaluations = [each for each in self.possible if each.task != "transcribe"]
        if not self.possible:
            cause = f", as the corpus has no audio for {', '.join(self.skipped_sets)}" if skipped else ""
            raise InputError(f"no experiment can run{cause}; check the corpus and the studies")

    def reserved(self, experiment: Experiment) -> int:
        """Return how many utterances of each speaker are kept for enrolment, and not scored."""
        first = make_stage(experiment.stages[0], self.recipe.variants(experiment)) if experiment.stages else None
        return first.reserved if isinstance(first, Enrol) else 0

    def baseline(self, experiment: Experiment) -> Experiment:
        """Return the plain decode of the same utterances."""
        return experiment._replace(stages=experiment.stages[:1] if self.reserved(experiment) else (), name="")

    def files(self, name: str) -> list[str]:
        """Return the file of that name of each experiment, and of the plain decode that it is compared with."""
        compared = [*self.experiments, *map(self.baseline, self.experiments)]
        return list(dict.fromkeys(f"{self.decode.folder(each)}/{name}" for each in compared))

    def result(self, e: Experiment) -> Result:
        return Result(e.model, e.test_set, e.lm, e.method, self.decode.folder(e), self.decode.folder(self.baseline(e)))

    def evaluated(self, e: Experiment) -> Evaluated:
        return Evaluated(
            e.model, e.test_set, e.task, e.lm if e.task in TAKE_AN_LM else "", e.method, self.decode.folder(e)
        )

    def gathered(self) -> Gathered:
        results = {experiment: self.result(experiment) for experiment in self.experiments}
        tables: dict[str, list[Cell]] = {}
        for block in (block for study in self.studies for block in self.recipe.blocks(study)):
            for experiment, row, column in self.recipe.cells(block):
                if experiment in results:
                    tables.setdefault(block.title or "", []).append(Cell(results[experiment], row, column, block.by))
        listed = list(dict.fromkeys(cell.result for cell in tables.pop("", [])))
        return Gathered(
            results=list(results.values()),
            listed=listed,
            tables=tables,
            evaluated=list(map(self.evaluated, self.evaluations)),
            synthetic=self.data.corpus.SYNTHETIC,
        )
