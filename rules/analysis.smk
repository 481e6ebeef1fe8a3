rule survey:
    input:
        model=plan.model("{model}"),
        data=plan.tables("{set}"),
    output:
        analyses.survey("{model}", "{set}"),
    log:
        f"{EXP}/{{model}}/survey_{{set}}/survey.log",
    params:
        utterances=recipe.survey_utterances,
    message:
        "survey {wildcards.set} with {wildcards.model}"
    shell:
        "{PYTHON:q} {STEPS:q}/survey.py {input.model} {DATA}/{wildcards.set} {output}"
        " --utterances {params.utterances} 2> {log}"


rule analysis:
    input:
        lambda wildcards: analyses.inputs(wildcards.name),
    output:
        analyses.outputs("{name}"),
    log:
        f"{EXP}/analysis/{{name}}/analysis.log",
    params:
        options=lambda wildcards: analyses.options(wildcards.name),
    message:
        "analysis {wildcards.name}"
    shell:
        "{PYTHON:q} {STEPS:q}/analysis.py {output} {params.options:q} 2> {log}"
