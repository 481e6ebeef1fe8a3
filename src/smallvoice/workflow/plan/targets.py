"""The plan as a whole: its topics, the report, and the files that each target stands for."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from smallvoice.base.errors import InputError, unknown_name
from smallvoice.pretrained.extra import FOR_TUNING, FOR_WHISPER, require_extra
from smallvoice.results.layout import Gathered, Report
from smallvoice.workflow.encoders import weight_files
from smallvoice.workflow.loading import load_recipe, with_absolute_paths
from smallvoice.workflow.plan.analysis import AnalysisPlan
from smallvoice.workflow.plan.commands import CommandPlan
from smallvoice.workflow.plan.coverage import CoveragePlan
from smallvoice.workflow.plan.data import DataPlan
from smallvoice.workflow.plan.decode import DecodePlan
from smallvoice.workflow.plan.features import FeaturePlan
from smallvoice.workflow.plan.fit import FitPlan
from smallvoice.workflow.plan.lang import LangPlan
from smallvoice.workflow.plan.score import ScorePlan
from smallvoice.workflow.plan.sounds import SoundsPlan
from smallvoice.workflow.plan.train import TrainPlan
from smallvoice.workflow.plan.weights import WeightsPlan
from smallvoice.workflow.recipe import Recipe
from smallvoice.workflow.study import Experiment


class Plan:
    def __init__(self, recipe: Recipe, studies: Sequence[str] = ()) -> None:
        self.data = data = DataPlan(recipe)
        self.recipe, self.features, self.lang = data.recipe, FeaturePlan(data), LangPlan(data)
        self.train, self.decode, self.weights = TrainPlan(data), DecodePlan(data), WeightsPlan(data)
        self.commands, self.score = CommandPlan(self.lang), ScorePlan(self.decode, studies)
        self.coverage = CoveragePlan(self.commands, self.decode)
        self.analysis = AnalysisPlan(self.decode, self.score.studies)
        self.sounds = SoundsPlan(data)
        self.fit = FitPlan(data, self.score.possible)
        self._require_extras(self.score.possible)

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> "Plan":
        """Plan from Snakemake's config: `recipe`, `study` (a name or a list), and changes to the recipe's keys."""
        changes = dict(config)
        source, studies = changes.pop("recipe", "demo"), changes.pop("study", [])
        if isinstance(changes.get("corpus"), str):
            changes["corpus"] = {"dir": changes["corpus"]}
        recipe = load_recipe(source, with_absolute_paths(changes, Path()))
        return cls(recipe, [studies] if isinstance(studies, str) else studies)

    def config(self) -> dict[str, Any]:
        """Return a config that gives this plan again, whatever becomes of the recipe's file."""
        return {"recipe": self.data.given.model_dump(mode="json", exclude_unset=True), "study": self.score.studies}

    def _require_extras(self, experiments: Sequence[Experiment]) -> None:
        models = [self.recipe.models[name] for name in self._models(experiments)]
        if any(self.recipe.frontend_of(model).encoder for model in self._models(experiments)):
            require_extra()
        if any(self.recipe.lms[each.lm].draft for each in experiments) or any("draft" in m.calibration for m in models):
            require_extra(FOR_WHISPER)
        if any(each.draft for name, each in self.recipe.selections.items() if name in {m.train for m in models}):
            require_extra(FOR_WHISPER)
        if any(model.pretrained for model in models):
            require_extra()
        if any(model.tunes_weights for model in models):
            require_extra(FOR_TUNING)

    def _models(self, experiments: Iterable[Experiment]) -> list[str]:
        return list(dict.fromkeys(model for each in experiments for model in self.recipe.rests_on(each.model)))

    def own_files(self) -> list[str]:
        """Return every file of the user's that a job may read, but for recordings that only a wav.scp names."""
        lang, recipe = self.lang, self.recipe
        lists = [of(lm) for lm in recipe.lms for of in (lang.own_file, lang.own_lexicon, lang.own_parts)]
        weights = [*(each.encoder for each in recipe.frontends.values()), *(each.draft for each in recipe.lms.values())]
        weights += [each.pretrained for each in recipe.models.values()]
        weights += [each.draft for each in recipe.selections.values()]
        given = filter(None, (each.hypotheses for each in recipe.models.values()))
        lists += [list(map(str, sorted(path.glob("*.txt")) if path.is_dir() else [path])) for path in given]
        lists += [self.data.sources, *map(self.train.questions, recipe.models), *map(weight_files, weights)]
        lists += [
            *map(self.train.own_file, recipe.models),
            *map(self.train.own_parent, recipe.models),
            *map(self.sounds.own, recipe.models),
            [str(m.lexicon) for m in recipe.models.values() if m.lexicon],
        ]
        return [path for each in lists for path in each]

    def _staged(self) -> list[Experiment]:
        """Return the experiments that are decoded stage by stage, from cached features."""
        return [each for each in self.score.runs if self.recipe.is_staged(each)]

    def arks(self) -> list[str]:
        """Return the features of each set that the experiments train or test on."""
        models = {name: self.recipe.models[name] for name in self._models(self.score.runs)}
        pairs = [(name, entry.train) for name, entry in models.items() if entry.train and not entry.is_outside]
        pairs += [(each.model, each.test_set) for each in self._staged()]
        return list(dict.fromkeys(self.features.ark(*pair) for pair in pairs))

    def skipped(self) -> list[str]:
        """Return the tables of the recordings that could not be used."""
        folders = [self.decode.folder(each) for each in self.score.runs if not self.recipe.is_staged(each)]
        return [f"{folder}/skipped.tsv" for folder in dict.fromkeys([*map(os.path.dirname, self.arks()), *folders])]

    def gathered(self) -> Gathered:
        """Return the experiments of the studies, and the tables of their published findings."""
        return self.score.gathered().model_copy(update={"verdicts": self.analysis.verdict_tables()})

    def report(self) -> Report:
        titles = [f"{name}: {self.recipe.analysis(name).TITLE}" for name in self.analysis.wanted()]
        return Report(name=self.recipe.name, gathered=self.gathered(), data=Path(self.data.folder), titles=titles)

    def results_of(self, experiments: Sequence[Experiment]) -> list[str]:
        """Return what users get from these experiments: the models, and the score of every stage on the way."""
        self._require_extras(experiments)
        scores = []
        for each in (seeded for experiment in experiments for seeded in self.score.trainings(experiment)):
            if self.recipe.is_staged(each):
                scores += [self.decode.scores(each._replace(stages=each.stages[:n])) for n in range(len(each.stages))]
            elif each.task == "transcribe":  # a command's job runs all its stages at once
                scores.append(self.decode.scores(self.score.baseline(each)))
            scores.append(self.decode.scores(each))
        models = [self.train.model(name) for name in self._models(experiments) if not self.recipe.is_outside(name)]
        return [*models, *dict.fromkeys(scores), *self.score.coverages(experiments)]

    def _known_files(self) -> list[str]:
        """Return a file of each directory that the studies make."""
        features, files = self.features, [*self.data.outputs(), *self.arks(), *self.results_of(self.score.possible)]
        for each in self._staged():
            files += [*self.lang.arpa(self.lang.instance(each)), self.lang.graph(each), features.pitch(each.test_set)]
            files += [self.lang.drafts(each.lm, each.test_set)] if self.recipe.lms[each.lm].draft else []
            files += features.encoded(each.model, each.test_set, as_test=True)
            files += features.encoded(each.model, self.recipe.models[each.model].train)
        return [*files, *self.analysis.figures(), f"{self.data.exp}/report.html", f"{self.data.exp}/results.tsv"]

    def _single_files(self) -> list[str]:
        """Return the result of each directory that holds one job, whether or not a study needs it."""
        exp, sets, lms, models = self.data.exp, self.data.sets, self.lang.instances, self.recipe.models
        heard = self.data.all_sets
        files = [f"{exp}/features/{frontend}/{name}/feats.ark" for frontend in self.recipe.frontends for name in heard]
        trained = [name for name, entry in models.items() if entry.train and not entry.is_outside]
        files += [f"{exp}/{model}/graph_{lm}/graph.npz" for model in trained for lm in lms]
        files += [path for model in models for path in self.weights.made(model)]
        files += [self.commands.voice_model] if self.recipe.voice_model else []
        files += [path for model in models for path in self.train.calibrations(model)]
        files += [path for name in self.recipe.selections for path in self.data.stretches(name)]
        files += [
            self.analysis.survey(model, name) for model in models if not models[model].is_outside for name in sets
        ]
        return [*files, *map(self.features.pitch, heard), *(path for lm in lms for path in self.lang.arpa(lm))]

    def target_files(self, path: str) -> list[str]:
        """Return the files to make for a directory that is asked for as a target."""
        if experiment := self.decode.experiment_at(path):
            return self.results_of([experiment])
        folder, _, name = path.rpartition("/")
        if name in self.recipe.analyses and path == self.analysis.folder(name) and self.analysis.of(name):
            return [f"{path}/figure.png"]
        if folder == self.data.exp and name in self.recipe.models and not self.recipe.is_outside(name):
            return list(map(self.train.model, self.recipe.lineage(name)))
        if folder == self.data.exp and name in self.recipe.models and (files := self.weights.made(name)):
            return files
        if files := [file for file in self._single_files() if os.path.dirname(file) == path]:
            return files
        if not (files := [file for file in self._known_files() if file.startswith(f"{path}/")]):
            raise InputError(unknown_name("target", path, set(map(os.path.dirname, self._known_files()))))
        return list(dict.fromkeys(files))
