import sys

from smallvoice.errors import InputError
from smallvoice.workflow.analyses import AnalysisPlan
from smallvoice.workflow.plan import DECODE_FILES, Plan, as_json
from smallvoice.workflow.resources import PIPELINE

try:
    plan = Plan.from_config(config)
except InputError as error:
    print(f"error: {error}", file=sys.stderr)
    sys.exit(2)

recipe, analyses, DATA, EXP = plan.recipe, AnalysisPlan(plan), plan.data, plan.exp
PYTHON, STEPS = sys.executable, PIPELINE / "steps"
CORPUS_SCRIPT = PIPELINE / "local" / f"{recipe.corpus['script']}.py"


wildcard_constraints:
    model=r"[\w-]+",
    name=r"[\w-]+",
    set=r"[\w-]+",
    frontend=r"[\w-]+",
    lm=r"[\w.-]+",
    chain=r"[\w/-]+",


def experiment(wildcards):
    return plan.experiment_at(f"{EXP}/{wildcards.model}/decode_{wildcards.chain}")
