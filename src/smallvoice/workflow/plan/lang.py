"""Language models and decoding graphs.

An LM with `known_text` has an instance for each group of sets, named `LM.GROUP`. Any other is its own instance.
"""

import hashlib
import json
import re
from contextlib import suppress
from pathlib import Path

from smallvoice.errors import InputError
from smallvoice.lm.settings import Mixture
from smallvoice.lm.sources import TextStore
from smallvoice.pretrained.extra import FOR_WHISPER, require_extra
from smallvoice.search.jsgf import read_jsgf
from smallvoice.workflow.plan.data import DataPlan
from smallvoice.workflow.recipe import Experiment, LmEntry
from smallvoice.workflow.record import Record


class LangPlan:
    def __init__(self, data: DataPlan) -> None:
        self.data, self.recipe = data, data.recipe
        self._store = TextStore(Path(data.folder), getattr(data.corpus, "dir", None))
        # A pattern for the names of the LMs that have sources.
        self.mixed = "|".join(re.escape(name) for name, entry in self.recipe.lms.items() if entry.sources) or "(?!)"

    def instance(self, experiment: Experiment) -> str:
        return self.recipe.lm_text(experiment.lm, experiment.test_set)[0]

    def _entry(self, instance: str) -> LmEntry:
        return self.recipe.lms[self.recipe.general_lm(instance.partition(".")[0])]

    def texts(self, instance: str) -> list[str]:
        entry, group = self._entry(instance), instance.partition(".")[2]
        sets = entry.text + entry.known_text.get(group, []) + entry.text_sets + entry.without
        return [f"{self.data.directory(name)}/text" for name in sets if name in self.data.sets]

    def settings(self, instance: str) -> str:
        entry = self._entry(instance)
        # Snakemake compares this text, so the keys keep their order.
        settings = {"words": entry.words, **({"isolated": True} if entry.isolated else {}), "order": entry.order}
        return json.dumps(settings, ensure_ascii=False, separators=(",", ":"))

    def mixture_options(self, instance: str) -> list[str]:
        entry = self._entry(instance)
        mixture = Mixture.model_validate(entry.model_dump(include=set(Mixture.model_fields)))
        settings = Record(f"{self.data.exp}/lm/{instance}/lm.json").as_json(mixture)
        return ["--settings", settings, *([f"--corpus={self._store.corpus}"] if self._store.corpus else [])]

    def fingerprint(self, instance: str) -> str:
        """Of the user's files that a mixture reads. As inputs, braces in their names would be taken for wildcards."""
        entry, digest = self._entry(instance), hashlib.sha256()
        texts = [path for source in entry.sources.values() for path in self._store.local_files(source)]
        for path in filter(None, [*texts, entry.lexicon]):
            with path.open("rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
        return digest.hexdigest()

    def files(self, instance: str) -> list[str]:
        """The LM's file, and then any that it imports."""
        entry = self._entry(instance)
        if entry.grammar:
            return [str(path) for path in read_jsgf(entry.grammar)[1]]
        return [str(entry.arpa or entry.phrases or f"{self.data.exp}/lm/{instance}/lm.arpa")]

    def unnamed_files(self) -> list[str]:
        """The user's files that any LM reads though the recipe does not name them: imports, and copies of archives."""
        found: list[Path] = []
        for entry in self.recipe.lms.values():
            found += [path for source in entry.sources.values() for path in self._store.local_files(source)]
            with suppress(InputError):  # it is reported if the LM is used
                found += read_jsgf(entry.grammar)[1] if entry.grammar else []
        return list(map(str, found))

    def extra_lexicon(self, instance: str) -> list[str]:
        entry = self._entry(instance)
        name = self.recipe.general_lm(instance.partition(".")[0])
        path = f"{self.data.exp}/lm/{name}/lexicon.txt" if entry.sources else entry.lexicon
        return [str(path)] if path else []

    def lexicon_options(self, instance: str) -> list[str]:
        return [f"--lexicon={path}" for path in self.extra_lexicon(instance)]

    def graph_options(self, instance: str) -> list[str]:
        kind = next(iter(self._entry(instance).files), "arpa")
        return ["--kind", kind, *self.lexicon_options(instance)]

    def drafts(self, lm: str, name: str) -> str:
        return f"{self.data.exp}/lm/{lm}/drafts/{name}.jsonl"

    def draft_files(self, experiment: Experiment) -> list[str]:
        """The test set's drafts, and the ARPA file that they are mixed with. None for another kind of LM."""
        if not self.recipe.lms[experiment.lm].draft:
            return []
        require_extra(FOR_WHISPER)
        return [self.drafts(experiment.lm, experiment.test_set), *self.files(self.instance(experiment))]

    def graph(self, experiment: Experiment) -> str:
        return f"{self.data.exp}/{experiment.model}/graph_{self.instance(experiment)}/graph.npz"
