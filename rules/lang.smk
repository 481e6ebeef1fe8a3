rule language_model:
    input:
        lexicon=f"{DATA}/lexicon.txt",
        texts=lambda wildcards: plan.lm_texts(wildcards.lm),
    output:
        f"{EXP}/lm/{{lm}}/lm.arpa",
    log:
        f"{EXP}/lm/{{lm}}/lm.log",
    params:
        settings=lambda wildcards: plan.lm_settings(wildcards.lm),
    message:
        "language model {wildcards.lm}"
    shell:
        "{PYTHON:q} {STEPS:q}/language_model.py {input.lexicon} {output} --texts {input.texts}"
        " --settings {params.settings:q} 2> {log}"


rule graph:
    input:
        model=plan.model("{model}"),
        lm=lambda wildcards: plan.language(wildcards.lm)[1],
    output:
        f"{EXP}/{{model}}/graph_{{lm}}/graph.npz",
    log:
        f"{EXP}/{{model}}/graph_{{lm}}/graph.log",
    params:
        kind=lambda wildcards: plan.language(wildcards.lm)[0],
    message:
        "graph of {wildcards.model} and {wildcards.lm}"
    shell:
        "{PYTHON:q} {STEPS:q}/graph.py {input.model} {input.lm[0]:q} {output} --kind {params.kind} 2> {log}"
