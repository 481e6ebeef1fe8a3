"""Give each model with `init` what follows from its parent: the front end, and the type of its training."""

from smallvoice.base.errors import InputError
from smallvoice.train.tuning.fine_tune import COPIES
from smallvoice.workflow.copies import changed
from smallvoice.workflow.recipe import ModelEntry, Recipe

FINE_TUNE = "fine_tune"


def _given(entry: ModelEntry, *keys: str) -> str:
    return ", ".join(key for key in keys if getattr(entry, key))


def _of_pretrained(recipe: Recipe, name: str) -> ModelEntry:
    """Return the entry as that of a pretrained model. Unless it says otherwise, it listens as its parent does."""
    entry = recipe.models[name]
    if keys := _given(entry, "hmm", "decode", "decode_by_lm", "usage", "lexicon", "calibration"):
        raise InputError(f"models.{name}: its parent is pretrained, so its settings go under lora; remove {keys}")
    if any(copy.voice != 1 or copy.together for copy in entry.augmentation):
        raise InputError(f"models.{name}.augmentation: a Whisper or CTC model takes no voice or together; remove that")
    lineage = (recipe.models[each] for each in recipe.lineage(name))
    together = next((each.together for each in lineage if "together" in each.model_fields_set), False)
    return entry.model_copy(update={"pretrained": recipe.first_of_its_kind(name).pretrained, "together": together})


def _takes_copies(entry: ModelEntry, root: ModelEntry) -> bool:
    """Tell whether it gets the default augmentation, which Gaussians do not need, and an encoder makes too slow."""
    if "augmentation" in entry.model_fields_set:
        return False
    if root.file:
        return bool(root.loaded.acoustic.network) and not root.loaded.acoustic.frontend.encoder
    return root.hmm.get("type") == "network"


def with_parents(recipe: Recipe) -> Recipe:
    """Return the recipe as if those keys had been written out. A file's front end is named after its first user."""
    models, frontends = dict(recipe.models), dict(recipe.frontends)
    for name, entry in recipe.models.items():
        if entry.init and recipe.first_of_its_kind(name).pretrained:
            models[name] = _of_pretrained(recipe, name)
            continue
        if keys := _given(entry, "lora", *["together"] * (not entry.pretrained)):
            raise InputError(f"models.{name}: only a Whisper or CTC model takes {keys}; remove that")
        if any(copy.pitch != 1 for copy in entry.augmentation):
            raise InputError(f"models.{name}.augmentation: only a Whisper or CTC model takes pitch; remove that")
        if not entry.init:
            if entry.hmm.get("type") == FINE_TUNE:
                raise InputError(f"models.{name}: the type {FINE_TUNE} needs a model to start from; give init")
            continue
        if (root := recipe.first_of_its_kind(name)).is_outside:
            raise InputError(f"models.{name}.init: '{entry.init}' only gives hypotheses; name another model")
        frontend = root.frontend
        if root.file:
            own = root.loaded.acoustic.frontend
            frontend = next((key for key, each in frontends.items() if each == own), f"of_{name}")
            frontends[frontend] = own
        copies = list(COPIES) if _takes_copies(entry, root) else entry.augmentation
        hmm = entry.hmm | {"type": FINE_TUNE}
        models[name] = entry.model_copy(update={"frontend": frontend, "hmm": hmm, "augmentation": copies})
    return changed(recipe, models=models, frontends=frontends)
