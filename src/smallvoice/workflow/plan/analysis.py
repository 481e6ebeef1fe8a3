"""A recipe's analyses, and the surveys that they read."""

from collections.abc import Sequence
from typing import Any

from smallvoice.analysis.base import Analysis, DecodeAnalysis
from smallvoice.base.errors import InputError
from smallvoice.workflow.plan.decode import DecodePlan
from smallvoice.workflow.recipe import Experiment


class AnalysisPlan:
    def __init__(self, decode: DecodePlan, studies: Sequence[str]) -> None:
        self.decode, self.data, self.recipe, self.studies = decode, decode.data, decode.recipe, studies

    def survey(self, model: str, name: str) -> str:
        return f"{self.data.exp}/{model}/survey_{name}/survey.npz"

    def folder(self, name: str) -> str:
        return f"{self.data.exp}/analysis/{name}"

    def present(self, name: str) -> Analysis | None:
        """Return the analysis with those of its sets that this copy of the corpus has, or None if it cannot run."""
        analysis = self.recipe.analysis(name)
        sets = [each for each in analysis.sets if each in self.data.sets]
        trainable = self.recipe.training_sets(analysis.model) <= set(self.data.sets)
        return analysis.on_sets(sets) if sets and trainable else None

    def wanted(self) -> list[str]:
        """Return the names of the analyses of the studies that were asked for."""
        found = {name: self.present(name) for name in self.recipe.analyses}
        return [name for name, analysis in found.items() if analysis and set(analysis.studies) & set(self.studies)]

    def of(self, name: str) -> Analysis:
        if not (analysis := self.present(name)):
            raise InputError(f"analyses.{name}: this copy of the corpus has no audio for its sets")
        return analysis

    def surveys(self, name: str) -> list[str]:
        analysis = self.of(name)
        return [self.survey(analysis.model, each) for each in analysis.sets if not isinstance(analysis, DecodeAnalysis)]

    def sets(self, name: str) -> list[str]:
        """Return the sets whose decodes it reads, or that it decodes itself."""
        return analysis.sets if isinstance(analysis := self.of(name), DecodeAnalysis) else []

    def own_decodes(self, name: str) -> list[Experiment]:
        """Return the plain decode whose model and graph it takes, if it decodes by itself."""
        if isinstance(analysis := self.of(name), DecodeAnalysis) and analysis.DECODES_ITSELF:
            return [Experiment(analysis.model, analysis.sets[0], analysis.lm, ())]
        return []

    def decodes(self, name: str) -> dict[str, dict[str, str]]:
        """Return the decode directories that it reads, by set and label."""
        found: dict[str, dict[str, str]] = {}
        if isinstance(analysis := self.of(name), DecodeAnalysis) and not analysis.DECODES_ITSELF:
            found = {each: {} for each in analysis.sets}
            for wanted, experiment in zip(analysis.decodes(), self.recipe.experiments_of(analysis), strict=True):
                found[wanted.test_set][analysis.label(wanted)] = self.decode.folder(experiment)
        return found

    def decode_files(self, name: str, *files: str) -> list[str]:
        return [
            f"{folder}/{file}" for each in self.decodes(name).values() for folder in each.values() for file in files
        ]

    def tables(self, name: str, *tables: str) -> list[str]:
        return [self.data.table(each, table) for each in self.sets(name) for table in tables]

    def settings(self, name: str) -> dict[str, Any]:
        settings = {"kind": self.recipe.analyses[name].get("kind", name), **self.of(name).model_dump(mode="json")}
        sources: dict[str, Any] = {"decodes": self.decodes(name)}
        for each in self.own_decodes(name):
            sources["decoding"] = self.recipe.decoding(each.model, each.lm).model_dump(mode="json")
        return {"settings": settings, "sources": sources, "synthetic": self.data.corpus.SYNTHETIC}

    def figures(self) -> list[str]:
        return [f"{self.folder(name)}/figure.png" for name in self.wanted()]
