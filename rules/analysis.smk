rule survey:
    input:
        model=plan.train.model("{model}"),
        data=plan.data.tables("{set}"),
    output:
        plan.analysis.survey("{model}", "{set}"),
    log:
        f"{EXP}/{{model}}/survey_{{set}}/survey.log",
    params:
        data=lambda wildcards: f"{DATA}/{wildcards.set}",
        utterances=recipe.survey_utterances,
        version=VERSIONS["survey"],
    threads: threads_of(surveying)
    resources:
        mem_mb=memory_of(surveying),
        runtime=time_of(surveying),
    conda:
        conda_of_model
    message:
        "survey {wildcards.set} with {wildcards.model}"
    shell:
        "step {log} steps/survey {input.model} {params.data} {output} --utterances {params.utterances}"
        " --workers {threads}"


rule analysis:
    input:
        lambda wildcards: plan.analysis.inputs(wildcards.name),
    output:
        plan.analysis.outputs("{name}"),
    log:
        f"{EXP}/analysis/{{name}}/analysis.log",
    params:
        options=lambda wildcards: plan.analysis.options(wildcards.name),
        version=lambda wildcards: plan.analysis.version(wildcards.name),
    localrule: True
    threads: 1
    resources:
        mem_mb=memory_of(small),
        runtime=time_of(small),
    conda:
        CONDA
    message:
        "analysis {wildcards.name}"
    shell:
        "step {log} steps/analysis {output} {params.options:q}"
