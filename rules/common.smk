# What all rules have in common.
#
# - Its output `record` says what its other outputs were made from, and alone decides whether they are made again.
# - Its param `settings` goes into that record, and reaches the script as further flags.
# - A param whose name begins with own_ holds files of the user's. The record follows them like inputs. They cannot be
#   inputs, since Snakemake takes braces in a name for wildcards, and fails a job whose input is dated ahead.
# - A checkpoint is a job after which the cache looks again: what it made may have come out as before.
import re

from smallvoice.building.drafted import DRAFTS
from smallvoice.building.heard import HEARD
from smallvoice.building.selection import SELECTION_FILES, Selecting
from smallvoice.corpora.folds import FOLDS
from smallvoice.evaluation.files import EVALUATION_FILES
from smallvoice.export.kaldi import KALDI_FILES
from smallvoice.pretrained.tuning.files import OWN_FILES
from smallvoice.results.coverage import COVERAGE
from smallvoice.results.decode_dir import DECODE_FILES, OUTSIDE_FILES, POOLED_FILES, TRANSCRIPTION_FILES
from smallvoice.scoring.listing import ERROR_FILES
from smallvoice.workflow.cache import refusing
from smallvoice.workflow.encoders import encoder_settings, weight_files
from smallvoice.workflow.plan.decode import TASKS
from smallvoice.workflow.plan.lattices import with_lattices
from smallvoice.workflow.resources import PIPELINE, step_function
from smallvoice.workflow.run import Run

this_run = Run(workflow, config)
plan, needs, recipe = this_run.plan, this_run.needs, this_run.plan.recipe
DATA, EXP = plan.data.folder, plan.data.exp
MODEL, DECODE = f"{EXP}/{{model}}", f"{EXP}/{{model}}/decode_{{chain}}"
SHARD = ".shards/{shard}of{shards}"
CONDA, CONDA_SSL = (str(PIPELINE / "envs" / name) for name in ("smallvoice.yaml", "smallvoice-ssl.yaml"))
STEP = step_function(in_conda=any(each.name == "CONDA" for each in workflow.deployment_settings.deployment_method))
shell.prefix("set -euo pipefail; {STEP}; ")


def timeless(file):
    """Keep a file's time from causing a rerun. A record is an input only where the cache has made it one."""
    return file if callable(file) or str(file).endswith(".json") else ancient(file)


def any_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


# A decode is made by the rule `transcribe` if its model is a file or is tuned, or if its directory's name ends like this.
COMMANDED = any_of(name for name, model in recipe.models.items() if model.runs_commands)
STAGED = any_of(name for name, model in recipe.models.items() if model.train and not model.init)
TRAINED = any_of(name for name, model in recipe.models.items() if model.train and not model.is_outside)
WITH_COMMAND_LM = f"(?:{any_of(plan.data.sets)})_(?:{any_of(recipe.command_lms)})/"
# The rule `pool` makes the decodes of the set `folds`, and the other rules those of every other set.
POOLED = f"{FOLDS}_" if plan.data.folds else "(?!)"
UNPOOLED = rf"(?!{POOLED})[\w/-]+"


inputflags:
    timeless


wildcard_constraints:
    model=any_of(recipe.models),
    set=any_of(plan.data.all_sets),
    selection=any_of(recipe.selections),
    frontend=any_of(recipe.frontends),
    lm=any_of(plan.lang.instances),
    name=r"[\w-]+",
    chain=r"[\w/-]+",
    shard=r"\d+",
    shards=r"\d+",


def entry(wildcards):
    return recipe.models[wildcards.model]


def selection(wildcards):
    return recipe.selections[wildcards.selection]


def experiment(wildcards):
    return plan.decode.experiment_at(f"{EXP}/{wildcards.model}/{wildcards.get('task', 'decode')}_{wildcards.chain}")


def runs(wildcards):
    """Return the experiments for which a job runs a command: its own, a selection's, or a calibration's."""
    if name := wildcards.get("selection"):
        return [recipe.selection_run(name)]
    if purpose := wildcards.get("purpose"):
        return recipe.calibration_runs(wildcards.model)[purpose]
    with refusing():
        return [experiment(wildcards)]


def test_set(wildcards):
    return runs(wildcards)[0].test_set


def exported(wildcards):
    with refusing():
        return with_lattices(plan.decode, experiment(wildcards))


def lm_of(wildcards):
    return plan.lang.instance(experiment(wildcards))


def is_drafted(wildcards):
    return bool(recipe.lms[experiment(wildcards).lm].draft)


def files_in(directory):
    with refusing():
        return plan.target_files(directory)


def shard_files(pattern, count, record, wildcards):
    """Return the results of a job's shards, if it has several and is to run. Their number follows from the prepared data."""
    if "shard" in wildcards.keys() or not this_run.cache.will_run(record.format(**wildcards), after=plan.data.record):
        return []
    return expand(pattern, shard=range(shards), shards=shards, **wildcards) if (shards := count()) > 1 else []


def shards_of(folder, names, record):
    """Return the input function of a command's job that gives these files of each of its shards."""
    patterns = [f"{folder}/{SHARD}/{name}" for name in names]
    return lambda w: shard_files(patterns, lambda: needs.decoding_shards(runs(w)[0]), f"{folder}/{record}", w)


def conda_of_model(wildcards):
    return CONDA_SSL if recipe.frontend_of(wildcards.model).encoder else CONDA


def conda_of_command(wildcards):
    return CONDA_SSL if recipe.lms[runs(wildcards)[0].lm].draft else conda_of_model(wildcards)


def threads_of(need):
    return lambda wildcards: need(wildcards, []).threads


def resources_of(need):
    """Return a rule's resources. Each further attempt asks for more."""
    return {
        "mem_mb": lambda wildcards, input, attempt: round(attempt * need(wildcards, input).megabytes),
        "runtime": lambda wildcards, input, attempt: round(attempt * need(wildcards, input).minutes),
    }


def small(wildcards, input):
    return needs.small(input)


def listening(wildcards, input):
    return needs.audio(wildcards.set)


def encoding(wildcards, input):
    return needs.encoding(wildcards.set)


def drafting(wildcards, input):
    return needs.drafting(wildcards.set)


def drafting_set(wildcards, input):
    return needs.drafting(selection(wildcards).set, int(wildcards.get("shards", 1)))


def recognising(wildcards, input):
    return needs.drafting(test_set(wildcards))


def surveying(wildcards, input):
    return (encoding if recipe.frontend_of(wildcards.model).encoder else listening)(wildcards, input)


def compiling(wildcards, input):
    return needs.graph(input.model, *plan.lang.arpa(wildcards.lm), *plan.lang.own_file(wildcards.lm))


def training(wildcards, input):
    return needs.training(wildcards.model, is_shard="shard" in wildcards.keys())


def tuning_weights(wildcards, input):
    return needs.tuning_weights(wildcards.model)


def fitting(wildcards, input):
    return needs.fitting(wildcards.model)


def commanding(wildcards, input):
    return needs.command(runs(wildcards), int(wildcards.get("shards", 1)))


def decoding(wildcards, input):
    return needs.decoding(experiment(wildcards), plan.lang.graph(experiment(wildcards)))


def learning_voices(wildcards, input):
    return needs.voice_model()
