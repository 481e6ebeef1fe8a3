"""Each set's features, encoder output and pitch."""

from smallvoice.base.errors import InputError, unknown_name
from smallvoice.frontend.settings import FrontEnd
from smallvoice.workflow.encoders import TOGETHER, encoder_name
from smallvoice.workflow.plan.data import DataPlan


class FeaturePlan:
    def __init__(self, data: DataPlan) -> None:
        self.data, self.recipe = data, data.recipe

    def ark(self, model: str, name: str) -> str:
        return f"{self.data.exp}/features/{self.recipe.models[model].frontend}/{name}/feats.ark"

    def arks(self, model: str, name: str) -> list[str]:
        return [self.ark(model, name), *self.encoded(model, name)]

    def for_aligner(self, model: str) -> list[str]:
        """Return the archives of the model's training set that its aligner takes. A file shares the model's own."""
        if not (aligner := (entry := self.recipe.models[model]).aligner):
            return []
        return [self.ark(model, entry.train)] if self.recipe.models[aligner].file else self.arks(aligner, entry.train)

    def encoded(self, model: str, name: str, *, as_test: bool = False) -> list[str]:
        """Return the archives of an encoder's output for a set: its own, or those of the sets it is drawn from."""
        frontend = self.recipe.frontend_of(model)
        if not frontend.encoder:
            return []
        sets = [each for each in self.data.corpus.DRAWN_FROM.get(name, [name]) if each in self.data.all_sets]
        folder = encoder_name(frontend) + (TOGETHER if as_test and frontend.scores_encoder else "")
        return [f"{self.data.exp}/encoded/{folder}/{each}/feats.ark" for each in sets]

    def encoding(self, name: str) -> FrontEnd:
        """Return a front end whose encoder's folder has that name."""
        teachers = (self.recipe.frontend_of(entry.teacher) for entry in self.recipe.models.values() if entry.teacher)
        known = {encoder_name(each): each for each in (*self.recipe.frontends.values(), *teachers) if each.encoder}
        if (name := name.removesuffix(TOGETHER)) not in known:
            raise InputError(unknown_name("encoder", name, known))
        return known[name]

    def pitch(self, name: str) -> str:
        return f"{self.data.exp}/pitch/{name}/utt2f0"
