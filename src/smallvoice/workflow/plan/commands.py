"""The options and the files with which a recipe runs the jobs of `transcribe`, `align` and `assess`.

Each method takes the runs of one job, which share their model, set and task, and differ only in their LM.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from smallvoice.adapt.registry import PLAIN
from smallvoice.evaluation.labels import LABEL_FILES
from smallvoice.evaluation.options import Options
from smallvoice.evaluation.splicing.truth import TRUTH_FILES
from smallvoice.voices.model import SHIPPED
from smallvoice.workflow.encoders import weight_files
from smallvoice.workflow.plan.lang import LangPlan
from smallvoice.workflow.plan.train import stage_settings
from smallvoice.workflow.study import TAKE_AN_LM, Experiment


class CommandPlan:
    def __init__(self, lang: LangPlan) -> None:
        self.lang, self.data, self.recipe = lang, lang.data, lang.recipe
        self.voice_model = f"{self.data.exp}/_voices/voices.npz"  # in a folder which no model can be named

    def options(self, run: Experiment) -> Options:
        """Return the command's options. The model's defaults hold, except where the recipe overrides them."""
        recipe, instance = self.recipe, self.lang.instance(run)
        stages = dict(zip(run.stages, stage_settings(run.stages, recipe.variants(run)), strict=True))
        method = {"method": "+".join(run.stages) or PLAIN, "stages": stages, "methods": {}}
        usage, lexicon = recipe.usage(run.model).model_dump() | method, recipe.models[run.model].lexicon
        if run.task == "diarize":
            return Options(usage=usage, voice_model=Path(self.voice_model) if recipe.voice_model else None)
        if run.task not in TAKE_AN_LM:
            return Options(usage=usage, lexicon=lexicon)
        entry, overrides = self.lang.entry(instance), recipe.overrides(run.model, run.lm)
        return Options(
            beam=overrides.pop("beam", None),
            usage=usage | overrides,
            lexicon=entry.lexicon or lexicon,
            lm=next(map(Path, self.lang.arpa(instance)), entry.arpa),
            lm_of=next(map(Path, self.lang.holder(instance)), None),
            grammar=entry.grammar,
            prompts=entry.prompt_list,
            draft=recipe.lms[run.lm].draft,
        )

    def settings(self, runs: Sequence[Experiment]) -> dict[str, Any]:
        options = [self.options(run).as_json() for run in runs]
        return {"options": options, "miscues": self.recipe.miscues if runs[0].task == "assess" else None}

    def made_files(self, runs: Sequence[Experiment]) -> list[str]:
        """Return the LMs that the recipe makes for them, or its model of voices."""
        if self.recipe.voice_model and any(run.task == "diarize" for run in runs):
            return [self.voice_model]
        instances = [self.lang.instance(run) for run in runs if run.task in TAKE_AN_LM]
        return [path for each in instances for path in (*self.lang.arpa(each), *self.lang.holder(each))]

    def own_files(self, runs: Sequence[Experiment]) -> list[str]:
        """Return the user's files that they read: lexicons, LMs with their imports, and folders of weights."""
        files = [str(SHIPPED) for run in runs if run.task == "diarize" and not self.recipe.voice_model]
        for run in runs:
            options, instance = self.options(run), self.lang.instance(run)
            files += [str(options.lexicon)] if options.lexicon else []
            files += self.recipe.first_of_its_kind(run.model).plugin_files
            if run.task in TAKE_AN_LM and (own := self.lang.own_file(instance)):
                files += [*own, *self.lang.own_parts(instance)]
            files += [*weight_files(options.draft), *weight_files(self.recipe.frontend_of(run.model).encoder)]
        return list(dict.fromkeys(files))

    def tables(self, runs: Sequence[Experiment]) -> list[str]:
        """Return the tables of the set that they read, besides that of its sound."""
        names = ("spk2age", "spk2gender") if runs[0].task == "diarize" else ("text", "spk2age")
        return [self.data.table(runs[0].test_set, name) for name in names]

    def words(self, runs: Sequence[Experiment]) -> list[str]:
        """Return the corpus's lexicon if miscues are planted, since it tells which words sound alike."""
        return [self.data.lexicon] if runs[0].task in ("assess", "doubts", "keep_words") else []

    def labels(self, runs: Sequence[Experiment]) -> list[str]:
        """Return the files of labels that they read, if the set has them."""
        tables = TRUTH_FILES if runs[0].task in ("sessions", "sound", "told") else LABEL_FILES
        return [self.data.table(runs[0].test_set, table) for table in tables if runs[0].task not in TAKE_AN_LM]
