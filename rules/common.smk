# What all rules have in common.
#
# - Its output `record` says what its other outputs were made from, and alone decides whether they are made again.
# - Its param `settings` goes into that record, and reaches the script as further flags.
# - A param whose name begins with own_ holds files of the user's. The record follows them like inputs. They cannot be
#   inputs, since Snakemake takes braces in a name for wildcards, and fails a job whose input is dated ahead.
# - A checkpoint is a job after which the cache looks again: what it made may have come out as before.
import re

from smallvoice.results.decode_dir import DECODE_FILES
from smallvoice.workflow.cache import refusing
from smallvoice.workflow.encoders import encoder_settings, weight_files
from smallvoice.workflow.resources import PIPELINE, step_function
from smallvoice.workflow.run import Run

this_run = Run(workflow, config)
plan, needs, recipe = this_run.plan, this_run.needs, this_run.plan.recipe
DATA, EXP = plan.data.folder, plan.data.exp
MODEL, DECODE = f"{EXP}/{{model}}", f"{EXP}/{{model}}/decode_{{chain}}"
CONDA, CONDA_SSL = (str(PIPELINE / "envs" / name) for name in ("smallvoice.yaml", "smallvoice-ssl.yaml"))
STEP = step_function(in_conda=any(each.name == "CONDA" for each in workflow.deployment_settings.deployment_method))
shell.prefix("set -euo pipefail; {STEP}; ")


def timeless(file):
    """No file's time causes a rerun. A record is an input only of a job that the cache has put after the record's."""
    return file if callable(file) or str(file).endswith(".json") else ancient(file)


def any_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


inputflags:
    timeless


wildcard_constraints:
    model=any_of(recipe.models),
    set=any_of(plan.data.sets),
    frontend=any_of(recipe.frontends),
    lm=any_of(plan.lang.instances),
    name=r"[\w-]+",
    chain=r"[\w/-]+",
    shard=r"\d+",
    shards=r"\d+",


def entry(wildcards):
    return recipe.models[wildcards.model]


def experiment(wildcards):
    return plan.decode.experiment_at(DECODE.format(**wildcards))


def test_set(wildcards):
    with refusing():
        return experiment(wildcards).test_set


def lm_of(wildcards):
    return plan.lang.instance(experiment(wildcards))


def is_drafted(wildcards):
    return bool(recipe.lms[experiment(wildcards).lm].draft)


def files_in(directory):
    with refusing():
        return plan.target_files(directory)


def shard_files(pattern, count, record, wildcards):
    """The results of a job's shards, if it has several and is to run. Their number follows from the prepared data."""
    if "shard" in wildcards.keys() or not this_run.cache.will_run(record.format(**wildcards), after=plan.data.record):
        return []
    return expand(pattern, shard=range(shards), shards=shards, **wildcards) if (shards := count()) > 1 else []


def conda_of_model(wildcards):
    return CONDA_SSL if recipe.frontend_of(wildcards.model).encoder else CONDA


def threads_of(need):
    return lambda wildcards: need(wildcards, []).threads


def resources_of(need):
    """Each further attempt asks for more."""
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


def surveying(wildcards, input):
    return (encoding if recipe.frontend_of(wildcards.model).encoder else listening)(wildcards, input)


def compiling(wildcards, input):
    return needs.graph(input.model, *plan.lang.arpa(wildcards.lm), *plan.lang.own_file(wildcards.lm))


def training(wildcards, input):
    return needs.training(wildcards.model, is_shard="shard" in wildcards.keys())


def decoding(wildcards, input):
    return needs.decoding(experiment(wildcards), plan.lang.graph(experiment(wildcards)))
