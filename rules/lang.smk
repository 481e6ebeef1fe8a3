rule language_model:
    input:
        lexicon=plan.data.lexicon,
        texts=lambda wildcards: plan.lang.texts(wildcards.lm),
    output:
        f"{EXP}/lm/{{lm}}/lm.arpa",
    log:
        f"{EXP}/lm/{{lm}}/lm.log",
    params:
        settings=lambda wildcards: plan.lang.settings(wildcards.lm),
        version=VERSIONS["language_model"],
    localrule: True
    threads: 1
    resources:
        mem_mb=memory_of(small),
        runtime=time_of(small),
    conda:
        CONDA
    message:
        "language model {wildcards.lm}"
    shell:
        "step {log} steps/language_model {input.lexicon} {output} --texts {input.texts} --settings {params.settings:q}"


# It is local, since the nodes of a cluster often cannot download.
rule mixed_language_model:
    input:
        lexicon=plan.data.lexicon,
        texts=lambda wildcards: plan.lang.texts(wildcards.lm),
    output:
        f"{EXP}/lm/{{lm}}/lm.arpa",
        f"{EXP}/lm/{{lm}}/lexicon.txt",
    log:
        f"{EXP}/lm/{{lm}}/lm.log",
    wildcard_constraints:
        lm=plan.lang.mixed,
    params:
        folder=lambda _: DATA,
        options=lambda wildcards: plan.lang.mixture_options(wildcards.lm),
        sources=lambda wildcards: plan.lang.fingerprint(wildcards.lm),
        version=VERSIONS["mixed_language_model"],
    localrule: True
    threads: 1
    resources:
        mem_mb=memory_of(small),
        runtime=time_of(small),
    conda:
        CONDA
    message:
        "language model {wildcards.lm}"
    shell:
        "step {log} steps/mixed_language_model {params.folder} {output} {params.options:q}"


ruleorder: mixed_language_model > language_model


rule graph:
    input:
        model=plan.train.model("{model}"),
        lm=lambda wildcards: plan.lang.files(wildcards.lm),
        lexicon=lambda wildcards: plan.lang.extra_lexicon(wildcards.lm),
    output:
        f"{EXP}/{{model}}/graph_{{lm}}/graph.npz",
    log:
        f"{EXP}/{{model}}/graph_{{lm}}/graph.log",
    params:
        options=lambda wildcards: plan.lang.graph_options(wildcards.lm),
        version=VERSIONS["graph"],
    threads: 1
    resources:
        mem_mb=memory_of(compiling),
        runtime=time_of(compiling),
    conda:
        CONDA
    message:
        "graph of {wildcards.model} and {wildcards.lm}"
    shell:
        "step {log} steps/graph {input.model} {input.lm[0]:q} {output} {params.options:q}"


rule draft:
    input:
        plan.data.recordings("{set}"),
    output:
        plan.lang.drafts("{name}", "{set}"),
    log:
        f"{EXP}/lm/{{name}}/drafts/{{set}}.log",
    params:
        data=lambda wildcards: f"{DATA}/{wildcards.set}",
        whisper=lambda wildcards: recipe.lms[wildcards.name].draft,
        files=lambda wildcards: folder_stamp(recipe.lms[wildcards.name].draft),
        version=VERSIONS["draft"],
    threads: threads_of(drafting)
    resources:
        mem_mb=memory_of(drafting),
        runtime=time_of(drafting),
    conda:
        CONDA_SSL
    message:
        "drafts of {wildcards.set} for {wildcards.name}"
    shell:
        "step {log} steps/draft {params.data} {output} --whisper {params.whisper:q} --workers {threads}"
