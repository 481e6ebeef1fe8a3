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
        lexicon=lambda wildcards: plan.extra_lexicon(wildcards.lm),
    output:
        f"{EXP}/{{model}}/graph_{{lm}}/graph.npz",
    log:
        f"{EXP}/{{model}}/graph_{{lm}}/graph.log",
    params:
        options=lambda wildcards: plan.graph_options(wildcards.lm),
    message:
        "graph of {wildcards.model} and {wildcards.lm}"
    shell:
        "{PYTHON:q} {STEPS:q}/graph.py {input.model} {input.lm[0]:q} {output} {params.options:q} 2> {log}"
