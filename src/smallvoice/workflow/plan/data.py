"""The corpus of a recipe, and its data directories."""

import json
from pathlib import Path
from typing import Any

from smallvoice.io.datadir import TABLES
from smallvoice.io.text import read_text
from smallvoice.workflow.audio_stamp import STAMP, refresh_stamp
from smallvoice.workflow.checks import check_recipe
from smallvoice.workflow.corpus import load_corpus
from smallvoice.workflow.recipe import Experiment, Recipe
from smallvoice.workflow.record import Record


class DataPlan:
    """Paths are relative to the working directory, which is the current one."""

    def __init__(self, recipe: Recipe) -> None:
        self.recipe = recipe
        self.folder, self.exp = f"data/{recipe.name}", f"exp/{recipe.name}"
        self.lexicon = f"{self.folder}/lexicon.txt"
        self.corpus = load_corpus(self._corpus_settings())
        check_recipe(recipe, self.corpus)
        self.sets = self.corpus.present_sets()
        self.sources = self.corpus.fingerprint()

    def _corpus_settings(self) -> dict[str, Any]:
        """A corpus folder that was given once holds for later runs, which would otherwise download it."""
        settings, record = dict(self.recipe.corpus), Path(self.folder, "corpus.json")
        if "dir" not in settings and record.exists() and (before := json.loads(read_text(record))).get("dir"):
            settings = {key: before[key] for key in ("dir", "children_dir", "allow_pipes") if key in before} | settings
        return settings

    def settings(self) -> str:
        return Record(f"{self.folder}/prepare.json").as_json(self.corpus)

    def absent_sets(self, experiment: Experiment) -> set[str]:
        """Those that it needs and this copy of the corpus lacks. Its LM needs only one of the sets it learns from."""
        needed = {experiment.test_set, *self.recipe.training_sets(experiment.model)}
        texts = set(self.recipe.lm_text(experiment.lm, experiment.test_set)[1])
        if texts.isdisjoint(self.sets):
            needed |= texts
        return needed - set(self.sets)

    def directory(self, name: str) -> str:
        return f"{self.folder}/{name}"

    def tables(self, name: str) -> list[str]:
        return [f"{self.directory(name)}/{table}" for table in (*TABLES, STAMP)]

    def recordings(self, name: str) -> list[str]:
        """What the sound of a set's utterances depends on."""
        return [f"{self.directory(name)}/{table}" for table in ("wav.scp", "utt2spk", STAMP)]

    def files(self) -> list[str]:
        return [*(table for name in self.sets for table in self.tables(name)), self.lexicon]

    def refresh_stamps(self) -> None:
        for folder in (Path(self.directory(name)) for name in self.sets):
            if (folder / STAMP).exists() and (folder / "wav.scp").exists():
                refresh_stamp(folder)
