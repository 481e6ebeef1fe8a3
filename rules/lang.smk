rule language_model:
    input:
        words=lambda w: plan.lang.vocabularies(w.lm),
        phones=plan.data.training_lexicon,
        texts=lambda w: plan.lang.texts(w.lm),
    output:
        arpa=f"{EXP}/lm/{{lm}}/lm.arpa",
        record=f"{EXP}/lm/{{lm}}/lm.json",
    log:
        f"{EXP}/lm/{{lm}}/lm.log",
    wildcard_constraints:
        lm=any_of(lm for lm in plan.lang.instances if plan.lang.arpa(lm) and not plan.lang.lexicon(lm)),
    params:
        settings=lambda w: plan.lang.settings(w.lm),
    localrule: True
    threads: 1
    resources:
        **resources_of(small),
    conda:
        CONDA
    message:
        "language model {wildcards.lm}"
    shell:
        "step {log} steps/language_model {input.phones} {output.arpa} --words {input.words} --texts {input.texts}"


# It is local, since the nodes of a cluster often cannot download.
rule mixed_language_model:
    input:
        lexicon=plan.data.training_lexicon,
        texts=lambda w: plan.lang.texts(w.lm),
    output:
        arpa=f"{EXP}/lm/{{lm}}/lm.arpa",
        lexicon=f"{EXP}/lm/{{lm}}/lexicon.txt",
        record=f"{EXP}/lm/{{lm}}/lm.json",
    log:
        f"{EXP}/lm/{{lm}}/lm.log",
    wildcard_constraints:
        lm=any_of(filter(plan.lang.lexicon, plan.lang.instances)),
    params:
        own_parts=lambda w: plan.lang.own_parts(w.lm),
        corpus=lambda _: list(filter(None, [plan.lang.store.corpus])),
        settings=lambda w: plan.lang.settings(w.lm),
    localrule: True
    threads: 1
    resources:
        **resources_of(small),
    conda:
        CONDA
    message:
        "language model {wildcards.lm}"
    shell:
        "step {log} steps/mixed_language_model {input.lexicon} {output.arpa} {output.lexicon}"
        " --texts {input.texts} --corpus {params.corpus:q}"


# The LM and its lexicon are each either made by the recipe or the user's own.
rule graph:
    input:
        model=plan.train.trained("{model}"),
        words=plan.data.lexicon,
        lm=lambda w: plan.lang.arpa(w.lm),
        lexicon=lambda w: plan.lang.lexicon(w.lm),
    output:
        graph=f"{MODEL}/graph_{{lm}}/graph.npz",
        record=f"{MODEL}/graph_{{lm}}/graph.json",
    log:
        f"{MODEL}/graph_{{lm}}/graph.log",
    params:
        own_lm=lambda w: plan.lang.own_file(w.lm),
        own_lexicon=lambda w: plan.lang.own_lexicon(w.lm),
        own_imports=lambda w: plan.lang.own_parts(w.lm) if plan.lang.own_file(w.lm) else [],
        settings=lambda w: {"kind": next(iter(plan.lang.entry(w.lm).files), "arpa")},
    threads: 1
    resources:
        **resources_of(compiling),
    conda:
        CONDA
    message:
        "graph of {wildcards.model} and {wildcards.lm}"
    shell:
        "step {log} steps/graph {input.model} {input.lm} {params.own_lm:q} {output.graph} --words {input.words}"
        " --lexicon {input.lexicon} {params.own_lexicon:q}"


rule draft:
    input:
        audio=plan.data.audio("{set}"),
    output:
        drafts=plan.lang.drafts("{lm}", "{set}"),
        record=f"{EXP}/lm/{{lm}}/drafts/{{set}}.json",
    log:
        f"{EXP}/lm/{{lm}}/drafts/{{set}}.log",
    params:
        own_weights=lambda w: weight_files(recipe.lms[w.lm].draft),
        settings=lambda w: {"whisper": recipe.lms[w.lm].draft, **recipe.language_flag},
    threads: threads_of(drafting)
    resources:
        **resources_of(drafting),
    conda:
        CONDA_SSL
    message:
        "drafts of {wildcards.set} for {wildcards.lm}"
    shell:
        "step {log} steps/draft {input.audio} {output.drafts} --workers {threads}"
