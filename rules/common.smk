import atexit
import sys
from contextlib import ExitStack
from pathlib import Path

from snakemake.logging import logger

from smallvoice.errors import InputError
from smallvoice.workflow.decode_dir import DECODE_FILES
from smallvoice.workflow.encoders import encoder_settings, folder_stamp
from smallvoice.workflow.failures import NoHopelessRetries
from smallvoice.workflow.lock import locked
from smallvoice.workflow.needs import Needs
from smallvoice.workflow.plan.targets import Plan
from smallvoice.workflow.resources import PIPELINE, step_function
from smallvoice.workflow.versions import VERSIONS

try:
    plan = Plan.from_config(config)
    if workflow.is_main_process:
        if not workflow.output_settings.dryrun:
            held = ExitStack()
            held.enter_context(locked())
            atexit.register(held.close)
            plan.train.refresh_usage()
            logger.filters.insert(0, NoHopelessRetries(workflow))
        plan.data.refresh_stamps()
except InputError as error:
    print(f"error: {error}", file=sys.stderr)
    sys.exit(2)

recipe, DATA, EXP = plan.recipe, plan.data.folder, plan.data.exp
cluster_cores = config.get("cluster_cores")
needs = Needs(plan, cluster_cores or workflow.resource_settings.cores or 1, bool(cluster_cores))
CONDA, CONDA_SSL = (str(PIPELINE / "envs" / name) for name in ("smallvoice.yaml", "smallvoice-ssl.yaml"))

# Every rule calls `step SCRIPT ARGS`. So the paths of Python and of the scripts are no part of what the cache compares.
in_conda = any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method)
STEP = step_function(in_conda=in_conda)
shell.prefix("set -euo pipefail; {STEP}; ")


wildcard_constraints:
    model=r"[\w-]+",
    name=r"[\w-]+",
    set=r"[\w-]+",
    frontend=r"[\w-]+",
    lm=r"[\w.-]+",
    chain=r"[\w/-]+",
    number=r"\d+",
    shard=r"\d+",


def experiment(wildcards):
    return plan.decode.experiment_at(f"{EXP}/{wildcards.model}/decode_{wildcards.chain}")


def test_data(wildcards):
    return f"{DATA}/{experiment(wildcards).test_set}"


def conda_of_model(wildcards):
    return CONDA_SSL if recipe.frontend_of(wildcards.model).encoder else CONDA


def threads_of(need):
    return lambda wildcards: need(wildcards, []).threads


def memory_of(need):
    """Each further attempt asks for more."""
    return lambda wildcards, input, attempt: round(attempt * need(wildcards, input).megabytes)


def time_of(need):
    return lambda wildcards, input, attempt: round(attempt * need(wildcards, input).minutes)


def small(wildcards, input):
    return needs.small(input)


def audio(wildcards, input):
    return needs.audio(wildcards.set)


def encoding(wildcards, input):
    return needs.encoding(wildcards.set)


def drafting(wildcards, input):
    return needs.drafting(wildcards.set)


def surveying(wildcards, input):
    return (encoding if plan.features.encoded(wildcards.model, wildcards.set) else audio)(wildcards, input)


def compiling(wildcards, input):
    return needs.graph(input, input.lm[0])


def training(wildcards, input):
    return needs.training(wildcards.model, is_shard="shard" in wildcards.keys())


def decoding(wildcards, input):
    return needs.decoding(experiment(wildcards), plan.lang.graph(experiment(wildcards)))


def pass_files(model):
    """Empty files that say that the shards' jobs have ended. None where training is one job."""
    shards, last = needs.training_shards(model), plan.train.passes(model) - 1
    return [f"{EXP}/{model}/.passes/{last}.{shard}" for shard in range(shards) if shards > 1]


def decode_shards(wildcards):
    shards = needs.decoding_shards(experiment(wildcards))
    folders = [f"{plan.decode.folder(experiment(wildcards))}/.shards/{shard}" for shard in range(shards) if shards > 1]
    return [f"{folder}/{name}" for folder in folders for name in DECODE_FILES]
