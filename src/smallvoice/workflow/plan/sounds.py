"""The rooms and noises of each model's augmented copies."""

from pathlib import Path

from smallvoice.corpora.public_sounds import PUBLIC_SOUNDS
from smallvoice.train.data.augmentation import own_sound_files
from smallvoice.workflow.plan.data import DataPlan


class SoundsPlan:
    def __init__(self, data: DataPlan) -> None:
        self.data, self.recipe = data, data.recipe
        self.corpus: Path | None = getattr(data.corpus, "dir", None)
        self.folder = f"{data.exp}/_sounds"  # which no model can be named

    def archive(self, name: str) -> str:
        """Return the training half of a public collection."""
        return f"{self.folder}/{name}.ark"

    def local_copy(self, name: str) -> list[str]:
        return list(map(str, PUBLIC_SOUNDS[name].local_files(self.corpus)))

    def made(self, model: str) -> list[str]:
        """Return the archives of the public collections that the model's copies name."""
        named = {source for copy in self.recipe.models[model].augmentation for source in copy.sources}
        return [self.archive(name) for name in PUBLIC_SOUNDS if name in named]

    def own(self, model: str) -> list[str]:
        """Return the user's recordings that they name."""
        return list(map(str, own_sound_files(self.recipe.models[model].augmentation)))
