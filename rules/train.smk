rule train:
    input:
        unpack(lambda wildcards: plan.train_inputs(wildcards.model)),
    output:
        plan.model("{model}"),
    log:
        f"{EXP}/{{model}}/train.log",
    params:
        options=lambda wildcards: plan.train_options(wildcards.model),
        data=lambda wildcards: plan.training_data(wildcards.model),
    threads: workflow.cores
    message:
        "train {wildcards.model}"
    shell:
        "{PYTHON:q} {STEPS:q}/train.py {params.data} {input.features[0]} {input.lexicon} {output}"
        " {params.options:q} --workers {threads} 2> {log}"
