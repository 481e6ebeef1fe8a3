"""smallvoice's recipes. `smallvoice run` drives this file, and so does plain Snakemake:

snakemake --cores 2 --config recipe=speechocean762 corpus=DIR study=pitch
"""


include: "rules/common.smk"


rule all:
    input:
        results=plan.results_of(plan.score.possible),
        table=f"{EXP}/results.tsv",
        report=f"{EXP}/report.html",
    default_target: True


include: "rules/data.smk"
include: "rules/features.smk"
include: "rules/lang.smk"
include: "rules/selection.smk"
include: "rules/train.smk"
include: "rules/voices.smk"
include: "rules/fit.smk"
include: "rules/decode.smk"
include: "rules/commands.smk"
include: "rules/outside.smk"
include: "rules/score.smk"
include: "rules/export.smk"
include: "rules/analysis.smk"
include: "rules/report.smk"
include: "rules/cache.smk"
