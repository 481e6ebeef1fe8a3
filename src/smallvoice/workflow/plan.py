"""The files that a recipe makes, and what each is made from. The rules only ask the plan."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from smallvoice.adapt.enrol import Enrol
from smallvoice.adapt.registry import PLAIN, kind_of, make_stage, split_method
from smallvoice.errors import InputError, raise_problems, unknown_name
from smallvoice.frontend.encoder import require_extra
from smallvoice.frontend.settings import FrontEnd
from smallvoice.io.datadir import TABLES
from smallvoice.io.text import read_text
from smallvoice.search.jsgf import read_jsgf
from smallvoice.settings import Settings
from smallvoice.train import age_groups, reduction
from smallvoice.train.registry import make_trainer
from smallvoice.workflow.audio_stamp import STAMP, refresh_stamp
from smallvoice.workflow.checks import check_recipe, experiment_problems
from smallvoice.workflow.corpus import load_corpus
from smallvoice.workflow.decode_dir import DECODE_FILES
from smallvoice.workflow.encoders import encoder_name
from smallvoice.workflow.layout import Cell, Gathered
from smallvoice.workflow.loading import load_recipe
from smallvoice.workflow.recipe import Experiment, Recipe, make_experiment
from smallvoice.workflow.results import Result

MAIN = "main"


def as_json(settings: Settings, **more: Any) -> str:
    """All settings, defaults too, so that Snakemake sees any change of them."""
    return json.dumps({**more, **settings.model_dump(mode="json")}, sort_keys=True)


def _flat(inputs: Mapping[str, str | list[str]]) -> list[str]:
    return [file for given in inputs.values() for file in ([given] if isinstance(given, str) else given)]


class Plan:
    """Paths are relative to the working directory, which is the current one."""

    def __init__(self, recipe: Recipe, studies: Sequence[str] = ()) -> None:
        self.recipe = recipe
        self.data, self.exp = f"data/{recipe.name}", f"exp/{recipe.name}"
        self.corpus = load_corpus(self._corpus_settings())
        check_recipe(recipe, self.corpus)
        self.sets, self.sources = self.corpus.present_sets(), self.corpus.fingerprint()
        self.studies = list(dict.fromkeys([MAIN, *studies]))
        wanted = dict.fromkeys(e for study in self.studies for e in recipe.experiments(study))
        self.experiments = [e for e in wanted if not self._absent_sets(e)]
        texts = {name for e in self.experiments for name in recipe.lm_text(e.lm, e.test_set)[1]}
        self.skipped_sets = sorted(texts.union(*map(self._absent_sets, wanted)) - set(self.sets))
        if not self.experiments:
            absent = f", as {', '.join(self.skipped_sets)} have no audio" if self.skipped_sets else ""
            raise InputError(f"no experiment can run{absent}; check the corpus and the studies")
        for experiment in self.experiments:
            for model in recipe.lineage(experiment.model):
                if recipe.frontends[recipe.models[model].frontend].encoder:
                    require_extra()

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> "Plan":
        """From Snakemake's config: `recipe`, `study` (a name or a list), and changes to the recipe's keys."""
        changes = dict(config)
        source, studies = str(changes.pop("recipe", "demo")), changes.pop("study", [])
        changes.pop("cluster_cores", None)
        if isinstance(changes.get("corpus"), str):
            changes["corpus"] = {"dir": str(Path(changes["corpus"]).resolve())}
        return cls(load_recipe(source, changes), [studies] if isinstance(studies, str) else studies)

    def _corpus_settings(self) -> dict[str, Any]:
        """A corpus folder that was given once holds for later runs, which would otherwise download it."""
        settings, record = dict(self.recipe.corpus), Path(self.data, "corpus.json")
        if "dir" not in settings and record.exists() and (before := json.loads(read_text(record))).get("dir"):
            settings = {key: before[key] for key in ("dir", "allow_pipes") if key in before} | settings
        return settings

    def _absent_sets(self, experiment: Experiment) -> set[str]:
        trained = (self.recipe.models[model].train for model in self.recipe.lineage(experiment.model))
        texts = self.recipe.lm_text(experiment.lm, experiment.test_set)[1]
        needed = {experiment.test_set, *trained, *(() if set(texts) & set(self.sets) else texts)}
        return needed - set(self.sets)

    def tables(self, name: str) -> list[str]:
        return [f"{self.data}/{name}/{table}" for table in (*TABLES, STAMP)]

    def recordings(self, name: str) -> list[str]:
        """What the sound of a set's utterances depends on."""
        return [f"{self.data}/{name}/{table}" for table in ("wav.scp", "utt2spk", STAMP)]

    def data_files(self) -> list[str]:
        return [*(table for name in self.sets for table in self.tables(name)), f"{self.data}/lexicon.txt"]

    def refresh_stamps(self) -> None:
        for folder in (Path(self.data, name) for name in self.sets):
            if (folder / STAMP).exists() and (folder / "wav.scp").exists():
                refresh_stamp(folder)

    def features(self, model: str, name: str) -> list[str]:
        folder = f"{self.exp}/features/{self.recipe.models[model].frontend}/{name}"
        return [f"{folder}/feats.ark", f"{folder}/feats.scp", f"{folder}/skipped.tsv", *self.encoded(model, name)]

    def encoded(self, model: str, name: str) -> list[str]:
        """The archives that hold an encoder's output for a set: its own, or those of the sets it is drawn from."""
        frontend = self.recipe.frontends[self.recipe.models[model].frontend]
        if not frontend.encoder:
            return []
        require_extra()
        sets = [each for each in self.corpus.DRAWN_FROM.get(name, [name]) if each in self.sets]
        return [f"{self.exp}/encoded/{encoder_name(frontend)}/{each}/feats.ark" for each in sets]

    def encoding(self, name: str) -> FrontEnd:
        """A front end whose encoder's folder has that name."""
        known = {encoder_name(each): each for each in self.recipe.frontends.values() if each.encoder}
        if name not in known:
            raise InputError(unknown_name("encoder", name, known))
        return known[name]

    def pitch(self, name: str) -> str:
        return f"{self.exp}/pitch/{name}/utt2f0"

    def model(self, model: str) -> str:
        return f"{self.exp}/{model}/model.npz"

    def training_data(self, model: str) -> str:
        return f"{self.data}/{self.recipe.models[model].train}"

    def train_inputs(self, model: str) -> dict[str, Any]:
        entry = self.recipe.models[model]
        return {
            "data": self.tables(entry.train),
            "features": self.features(model, entry.train),
            "lexicon": f"{self.data}/lexicon.txt",
            "aligner": [self.model(entry.aligner), *self.features(entry.aligner, entry.train)] if entry.aligner else [],
            "pitch": [self.pitch(entry.train)] if split_method(entry.method, self.recipe.methods) else [],
            "questions": [str(entry.hmm["questions"])] if entry.hmm.get("questions") else [],
        }

    def train_options(self, model: str) -> list[str]:
        entry = self.recipe.models[model]
        settings = as_json(make_trainer(entry.hmm, f"models.{model}.hmm"), type=entry.hmm["type"])
        options = [self.training_data(model), self.features(model, entry.train)[0], f"{self.data}/lexicon.txt"]
        options += [
            self.model(model),
            "--settings",
            settings,
            "--frontend",
            as_json(self.recipe.frontends[entry.frontend]),
        ]
        options += ["--usage", as_json(entry.usage)]
        options += [option for copy in entry.copies for option in ("--copy", as_json(copy))]
        if entry.age_groups:
            options += ["--age-groups", *map(str, entry.age_groups)]
        if entry.aligner:
            options += ["--aligner", self.model(entry.aligner), self.features(entry.aligner, entry.train)[0]]
            options += [*self.encoded(entry.aligner, entry.train), "--encoded", *self.encoded(model, entry.train)]
        if stages := split_method(entry.method, self.recipe.methods):
            options += ["--pitch", self.pitch(entry.train), *self._stage_options(stages)]
        return options

    def training_passes(self, model: str) -> int:
        entry = self.recipe.models[model]
        passes = make_trainer(entry.hmm, f"models.{model}.hmm").passes + age_groups.PASSES * bool(entry.age_groups)
        return passes + reduction.PASSES * bool(self.encoded(model, entry.train))

    def _stage_options(self, names: Sequence[str]) -> list[str]:
        stages = [make_stage(name, self.recipe.stages) for name in names]
        return [option for stage in stages for option in ("--stage", as_json(stage, stage=kind_of(stage)))]

    def lm_texts(self, instance: str) -> list[str]:
        name, _, group = instance.partition(".")
        entry = self.recipe.lms[name]
        return [f"{self.data}/{s}/text" for s in entry.text + entry.prompts.get(group, []) if s in self.sets]

    def lm_settings(self, instance: str) -> str:
        return self.recipe.lms[instance.partition(".")[0]].model_dump_json(include={"words", "order"})

    def language(self, instance: str) -> tuple[str, list[str]]:
        """The kind of an LM's file, and that file with any that it imports."""
        for kind, path in self.recipe.lms[instance.partition(".")[0]].files.items():
            return kind, list(map(str, read_jsgf(path)[1] if kind == "grammar" else [path]))
        return "arpa", [f"{self.exp}/lm/{instance}/lm.arpa"]

    def extra_lexicon(self, instance: str) -> list[str]:
        path = self.recipe.lms[instance.partition(".")[0]].lexicon
        return [str(path)] if path else []

    def graph_options(self, instance: str) -> list[str]:
        return ["--kind", self.language(instance)[0], *(f"--lexicon={path}" for path in self.extra_lexicon(instance))]

    def graph(self, experiment: Experiment) -> str:
        instance, _ = self.recipe.lm_text(experiment.lm, experiment.test_set)
        return f"{self.exp}/{experiment.model}/graph_{instance}/graph.npz"

    def folder(self, experiment: Experiment) -> str:
        top = f"{self.exp}/{experiment.model}/decode_{experiment.test_set}_{experiment.lm}"
        return "/".join([top, *experiment.stages])

    def experiment_at(self, folder: str) -> Experiment | None:
        """The experiment that a decode directory stands for; None for any other path."""
        if not (match := re.fullmatch(rf"{self.exp}/([^/.]+)/decode_([^/.]+)((?:/[^/.]+)*)", folder)):
            return None
        model, pair, chain = match.groups()
        fitting = [name for name in self.corpus.SETS if pair.startswith(f"{name}_")]
        test_set = max(fitting, key=len, default=pair.rpartition("_")[0])
        method = chain[1:].replace("/", "+") or PLAIN
        experiment = make_experiment(model, test_set, pair[len(test_set) + 1 :], method, self.recipe.methods)
        raise_problems(experiment_problems(self.recipe, experiment, self.corpus, folder))
        if absent := self._absent_sets(experiment):
            raise InputError(f"{folder}: this copy of the corpus has no audio for {', '.join(absent)}")
        return experiment

    def decode_inputs(self, experiment: Experiment) -> dict[str, Any]:
        before = experiment._replace(stages=experiment.stages[:-1])
        return {
            "model": self.model(experiment.model),
            "graph": self.graph(experiment),
            "lexicon": self.extra_lexicon(experiment.lm),
            "data": self.tables(experiment.test_set),
            "features": self.features(experiment.model, experiment.test_set),
            "pitch": self.pitch(experiment.test_set),
            "trained_on": sorted({f"{self.training_data(m)}/spk2utt" for m in self.recipe.lineage(experiment.model)}),
            "previous": [f"{self.folder(before)}/state.npz"] if experiment.stages else [],
        }

    def decode_options(self, experiment: Experiment) -> list[str]:
        settings = as_json(self.recipe.decoding(experiment.model, experiment.lm))
        lexicon = [f"--lexicon={path}" for path in self.extra_lexicon(experiment.lm)]
        inputs = self.decode_inputs(experiment)
        paths = [inputs["model"], inputs["graph"], f"{self.data}/{experiment.test_set}", inputs["features"][0]]
        paths += [inputs["pitch"], self.folder(experiment), "--trained-on", *inputs["trained_on"]]
        paths += ["--encoded", *self.encoded(experiment.model, experiment.test_set)]
        return [*paths, "--settings", settings, *lexicon, *self._stage_options(experiment.stages[-1:])]

    def reserved(self, experiment: Experiment) -> int:
        """How many utterances of each speaker are kept for enrolment, and not scored."""
        first = make_stage(experiment.stages[0], self.recipe.stages) if experiment.stages else None
        return first.reserved if isinstance(first, Enrol) else 0

    def baseline(self, experiment: Experiment) -> Experiment:
        """The plain decode of the same utterances."""
        return experiment._replace(stages=experiment.stages[: bool(self.reserved(experiment))], name="")

    def scores(self) -> list[str]:
        """What the results are gathered from: each experiment, and the plain decode that it is compared with."""
        compared = [*self.experiments, *map(self.baseline, self.experiments)]
        return [f"{self.folder(e)}/{name}" for e in dict.fromkeys(compared) for name in ("wer.tsv", "notes.tsv")]

    def result(self, e: Experiment) -> Result:
        return Result(e.model, e.test_set, e.lm, e.method, self.folder(e), self.folder(self.baseline(e)))

    def gathered(self) -> Gathered:
        results = {experiment: self.result(experiment) for experiment in self.experiments}
        tables: dict[str, list[Cell]] = {}
        for block in (block for study in self.studies for block in self.recipe.blocks(study)):
            for experiment, row, column in block.cells(self.recipe.methods):
                if experiment in results:
                    tables.setdefault(block.title or "", []).append(Cell(results[experiment], row, column, block.by))
        listed = list(dict.fromkeys(cell.result for cell in tables.pop("", [])))
        return Gathered(results=list(results.values()), listed=listed, tables=tables, synthetic=self.corpus.SYNTHETIC)

    def files_of(self, experiments: Iterable[Experiment]) -> list[str]:
        """Every file made on the way to the experiments' scores. Asking for all rebuilds whichever is deleted."""
        files = []
        for experiment in experiments:
            files += self.language(self.recipe.lm_text(experiment.lm, experiment.test_set)[0])[1]
            for model in self.recipe.lineage(experiment.model):
                files += _flat(self.train_inputs(model))
            for length in range(len(experiment.stages) + 1):
                prefix = experiment._replace(stages=experiment.stages[:length])
                files += _flat(self.decode_inputs(prefix))
                files += [f"{self.folder(prefix)}/{name}" for name in (*DECODE_FILES, "wer.tsv")]
        return [file for file in dict.fromkeys(files) if file.startswith((self.data, self.exp))]

    def all_files(self) -> list[str]:
        return [
            *self.files_of(self.experiments),
            *(f"{self.exp}/{name}" for name in ("results.tsv", "results.txt", "report.html")),
        ]

    def files_in(self, path: str) -> list[str]:
        """The files to make for a directory that is asked for as a target. Empty for any other path."""
        if experiment := self.experiment_at(path):
            return self.files_of([experiment])
        folder, _, name = path.rpartition("/")
        if folder == self.exp and name in self.recipe.models:
            return [self.model(model) for model in self.recipe.lineage(name)]
        known = [*self.all_files(), *self.data_files()]
        return [file for file in known if file.startswith(f"{path}/")]
