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
        lm=f"{EXP}/lm/{{lm}}/lm.arpa",
    output:
        f"{EXP}/{{model}}/graph_{{lm}}/graph.npz",
    log:
        f"{EXP}/{{model}}/graph_{{lm}}/graph.log",
    message:
        "graph of {wildcards.model} and {wildcards.lm}"
    shell:
        "{PYTHON:q} {STEPS:q}/graph.py {input.model} {input.lm:q} {output} 2> {log}"
