# Other toolkits' systems only give hypotheses. They are scored and compared like any other decode.
rule pretrained:
    input:
        audio=lambda w: plan.data.audio(test_set(w)),
    output:
        files=[f"{DECODE}/{name}" for name in OUTSIDE_FILES],
        record=f"{DECODE}/decode.json",
    log:
        f"{DECODE}/decode.log",
    wildcard_constraints:
        model=any_of(name for name, model in recipe.models.items() if model.pretrained),
        chain=UNPOOLED,
    params:
        own_weights=lambda w: weight_files(entry(w).pretrained),
        settings=lambda w: {"name": entry(w).pretrained, "together": entry(w).together, **recipe.language_flag},
        out=subpath(output.record, parent=True),
    threads: threads_of(recognising)
    resources:
        **resources_of(recognising),
    conda:
        CONDA_SSL
    message:
        "recognise {wildcards.chain} with {wildcards.model}"
    shell:
        "step {log} steps/pretrained {input.audio} {params.out} --workers {threads}"


rule hypotheses:
    input:
        references=lambda w: plan.data.table(test_set(w), "text"),
        speakers=lambda w: plan.data.table(test_set(w), "utt2spk"),
    output:
        files=[f"{DECODE}/{name}" for name in OUTSIDE_FILES],
        record=f"{DECODE}/decode.json",
    log:
        f"{DECODE}/decode.log",
    wildcard_constraints:
        model=any_of(name for name, model in recipe.models.items() if model.hypotheses),
        chain=UNPOOLED,
    params:
        own_hypotheses=lambda w: [str(plan.decode.hypotheses(experiment(w)))],
        out=subpath(output.record, parent=True),
    localrule: True
    threads: 1
    priority: 1
    resources:
        **resources_of(small),
    conda:
        CONDA
    message:
        "take the hypotheses of {wildcards.model} for {wildcards.chain}"
    shell:
        "step {log} steps/hypotheses {input.references} {params.own_hypotheses:q} {params.out} --tables {input.speakers}"
