"""The names that users' programs and recipes use: flags, functions, fields, config keys and built-in recipes."""

import dataclasses
import inspect
import json
import re

import yaml

import smallvoice
from smallvoice.adapt.registry import STAGES, make_stage
from smallvoice.analysis.registry import ANALYSES
from smallvoice.base.version import VERSION
from smallvoice.frontend.registry import FRONT_ENDS
from smallvoice.train.registry import TRAINERS, make_trainer
from smallvoice.workflow.corpus_scripts import corpus_class, load_corpus
from smallvoice.workflow.loading import load_recipe
from smallvoice.workflow.resources import PIPELINE, recipe_names

from .commands import output_of

_NAMED = ("frontends", "models", "lms", "stages", "methods", "studies", "analyses")


def interface(workdir):
    """Return the version, and the names of the command line, of the Python API and of each corpus's keys."""
    commands = re.findall(r"^    (\w+)", output_of(workdir, "--help"), re.MULTILINE)
    usages = {name: output_of(workdir, name, "--help").split("\n\n")[0] for name in commands}
    public = {name: getattr(smallvoice, name) for name in smallvoice.__all__ if name not in ("InputError", "Model")}
    public |= {f"Model.{name}": method for name, method in vars(smallvoice.Model).items() if not name.startswith("_")}
    records = {
        name: each for name, each in public.items() if dataclasses.is_dataclass(each) or hasattr(each, "_fields")
    }
    scripts = sorted(path.stem for path in (PIPELINE / "local").glob("*.py"))
    return {
        "version": VERSION,
        "flags": {name: re.findall(r"--[\w-]+", usage) for name, usage in usages.items()},
        "choices": {name: dict(re.findall(r"(--[\w-]+) \{(.*?)\}", usage)) for name, usage in usages.items()},
        "public": smallvoice.__all__,
        "parameters": {name: list(inspect.signature(each).parameters) for name, each in public.items()},
        "fields": {name: list(each.__annotations__) for name, each in records.items()},
        "corpora": {script: list(corpus_class(script).model_fields) for script in scripts},
    }


def names_in(recipe_name):
    """Return the keys and the sets of a built-in recipe's corpus, and the names of the recipe's entries."""
    recipe = load_recipe(recipe_name, {})
    corpus = corpus_class(recipe.corpus["script"])
    sets = getattr(corpus, "SET_NAMES", None) or load_corpus(recipe.corpus).set_names  # a recipe may name its own
    names = {"corpus": corpus.model_fields, "sets": sets} | {kind: getattr(recipe, kind) for kind in _NAMED}
    return {kind: list(each) for kind, each in names.items()}


def built_in_recipes():
    return _as_yaml(
        "The built-in recipes of the release, and the names in each.", {n: names_in(n) for n in recipe_names()}
    )


def with_every_key(path):
    """Return the recipe with each default spelt out. It must have an entry of every kind."""
    given, recipe = yaml.safe_load(path.read_text()), load_recipe(str(path), {})
    full = recipe.model_dump(mode="json")
    full |= {kind: {name: full[kind][name] for name in given[kind]} for kind in _NAMED}
    full["corpus"] |= load_corpus(recipe.corpus).model_dump(mode="json")
    for name, entry in full["stages"].items():
        entry |= make_stage(name, recipe.stages).model_dump(mode="json")
    for name, entry in full["analyses"].items():
        entry |= recipe.analysis(name).model_dump(mode="json")
    for name, entry in full["models"].items():
        entry["hmm"] |= make_trainer(entry["hmm"], name).model_dump(mode="json")
        entry["usage"] = entry["usage"] and recipe.usage(name).model_dump(mode="json")
    assert {entry["kind"] for entry in full["frontends"].values()} == set(FRONT_ENDS)
    assert {entry["stage"] for entry in full["stages"].values()} == set(STAGES)
    assert {entry["kind"] for entry in full["analyses"].values()} == set(ANALYSES)
    assert {entry["hmm"]["type"] for entry in full["models"].values()} == set(TRAINERS)
    relative = json.loads(json.dumps(full).replace(f"{path.parent.resolve()}/", ""))
    return _as_yaml("Every config key and stage name of the release.", {"base": given["base"], **relative})


def _as_yaml(comment, content):
    return f"# {comment}\n" + yaml.safe_dump(content, sort_keys=False, default_flow_style=None, width=120)
