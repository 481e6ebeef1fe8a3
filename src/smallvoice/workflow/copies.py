"""A recipe's models and LMs once more for each seed and fold, under names such as `tri-seed2-fold1`.

A copy is an ordinary entry of the recipe, so the rules and the cache know nothing of seeds. Seed 0 is the model itself.
"""

import re
from collections.abc import Collection, Iterable
from typing import Any

from smallvoice.base.errors import InputError
from smallvoice.corpora.corpus import CorpusBase
from smallvoice.corpora.folds import FOLDS, fold_sets
from smallvoice.workflow.recipe import LmEntry, ModelEntry, Recipe
from smallvoice.workflow.study import Experiment


def changed(recipe: Recipe, **keys: Any) -> Recipe:
    """Return the recipe with other values, and without what it has cached."""
    values = {name: getattr(recipe, name) for name in Recipe.model_fields}
    return Recipe.model_construct(recipe.model_fields_set, **values | keys)


def for_corpus(recipe: Recipe, corpus: CorpusBase) -> Recipe:
    """Return the recipe with the corpus's test sets. Under `known_text`, a set in no group is a group by itself."""

    def with_groups(lm: LmEntry) -> LmEntry:
        grouped = {name for sets in lm.known_text.values() for name in sets}
        others = {name: [name] for name in corpus.set_names if name not in grouped}
        return lm.model_copy(update={"known_text": others | lm.known_text}) if lm.known_text else lm

    learnt = {recipe.source_of(entry.train) for entry in recipe.models.values()} | {
        name for lm in recipe.lms.values() for name in lm.text
    }
    test_sets = recipe.test_sets or [name for name in corpus.test_sets() if name not in learnt]
    return changed(recipe, test_sets=test_sets, lms={name: with_groups(lm) for name, lm in recipe.lms.items()})


def with_copies(recipe: Recipe, corpus: CorpusBase) -> Recipe:
    """Return the recipe with every copy that its experiments may need."""
    seeds = max([recipe.seeds, *(block.seeds or 1 for blocks in recipe.studies.values() for block in blocks)])
    folds, pooled = corpus.fold_plan()
    for word in [*["seed"] * (seeds > 1), *["fold"] * bool(folds)]:
        if taken := [name for name in (*recipe.models, *recipe.lms) if re.search(rf"-{word}\d+$", name)]:
            raise InputError(f"'{taken[0]}': such names are those of the copies for each {word}; choose another")
    trained = {name: entry for name, entry in recipe.models.items() if entry.train}
    copies = {f"{name}-seed{n}": _seeded(entry, n, trained) for n in range(1, seeds) for name, entry in trained.items()}
    recipe = changed(recipe, models=recipe.models | copies)
    models, lms = dict(recipe.models), dict(recipe.lms)
    learning = [name for name in recipe.models if recipe.training_sets(name).intersection(pooled)]
    reading = [name for name in recipe.lms if _reads(recipe.lms[recipe.general_lm(name)], pooled)]
    for n in range(1, folds + 1):
        lms |= {f"{name}-fold{n}": _lm_of_fold(recipe.lms[name], n, pooled, reading) for name in reading}
        models |= {f"{name}-fold{n}": _model_of_fold(recipe.models[name], n, pooled, learning) for name in learning}
    for name, entry in models.items():
        own = entry.decode_by_lm
        if more := {f"{lm}-fold{n}": own[lm] for lm in reading if lm in own for n in range(1, folds + 1)}:
            models[name] = entry.model_copy(update={"decode_by_lm": own | more})
    return changed(recipe, models=models, lms=lms)


def original_name(name: str) -> str:
    """Return the name of the model or the LM that this one is a copy of, or else this one's own."""
    return re.sub(r"(-seed\d+)?(-fold\d+)?$", "", name)


def _seeded(entry: ModelEntry, seed: int, copied: Collection[str]) -> ModelEntry:
    key = "lora" if entry.tunes_weights else "hmm"
    own = (given := getattr(entry, key)).get("seed", 0)
    settings = given | {"seed": own + seed if isinstance(own, int) else own}  # the checks name a bad one
    return entry.model_copy(update={key: settings, **_made_from(entry, f"-seed{seed}", copied)})


def _made_from(entry: ModelEntry, ending: str, copied: Collection[str]) -> dict[str, str]:
    """Return the keys that name another model of which there is a copy too, with that copy's name."""
    return {key: name + ending for key in ("aligner", "teacher", "init") if (name := getattr(entry, key)) in copied}


def _reads(lm: LmEntry, pooled: Collection[str]) -> bool:
    return bool(lm.sources) or any(name in pooled for name in lm.text)


def _training_part(sets: Iterable[str], fold: int, pooled: Collection[str]) -> list[str]:
    return list(dict.fromkeys(fold_sets(fold)[0] if name in pooled else name for name in sets))


def _model_of_fold(entry: ModelEntry, fold: int, pooled: Collection[str], copied: Collection[str]) -> ModelEntry:
    train = _training_part([entry.train], fold, pooled)[0]
    return entry.model_copy(update={"train": train, **_made_from(entry, f"-fold{fold}", copied)})


def _lm_of_fold(lm: LmEntry, fold: int, pooled: Collection[str], copied: Collection[str]) -> LmEntry:
    sources = {
        name: source.model_copy(update={"sets": _training_part(source.sets, fold, pooled)})
        for name, source in lm.sources.items()
    }
    changes = {
        "text": _training_part(lm.text, fold, pooled),
        "sources": sources,
        "without": [fold_sets(fold)[1] if name == FOLDS else name for name in lm.without],
        "mixed_with": f"{lm.mixed_with}-fold{fold}" if lm.mixed_with in copied else lm.mixed_with,
    }
    return lm.model_copy(update=changes)


def over_seeds(recipe: Recipe, experiment: Experiment, seeds: int) -> list[Experiment]:
    """Return the experiment once for each seed, or just once if nothing in it is trained."""
    count = seeds if recipe.models[experiment.model].train else 1
    return [experiment, *(experiment._replace(model=f"{experiment.model}-seed{n}") for n in range(1, count))]


def over_folds(recipe: Recipe, experiment: Experiment, folds: int) -> list[Experiment]:
    """Return the experiment of each fold if it tests the set `folds`, and otherwise itself."""
    if not folds or experiment.test_set != FOLDS:
        return [experiment]

    def copy(name: str, fold: int, known: Collection[str]) -> str:
        return f"{name}-fold{fold}" if f"{name}-fold{fold}" in known else name

    return [
        experiment._replace(
            model=copy(experiment.model, n, recipe.models),
            test_set=fold_sets(n)[1],
            lm=copy(experiment.lm, n, recipe.lms),
        )
        for n in range(1, folds + 1)
    ]
