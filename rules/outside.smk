# Other toolkits' systems only give hypotheses. They are scored and compared like any other decode.
rule pretrained:
    input:
        audio=lambda w: plan.data.audio(test_set(w)),
        weights=lambda w: plan.weights.made(w.model),
    output:
        files=[f"{DECODE}/{name}" for name in OUTSIDE_FILES],
        record=f"{DECODE}/decode.json",
    log:
        f"{DECODE}/decode.log",
    wildcard_constraints:
        model=any_of(name for name, model in recipe.models.items() if model.pretrained),
        chain=UNPOOLED,
    params:
        own_weights=lambda w: plan.weights.own(w.model),
        settings=lambda w: {"name": plan.weights.name(w.model), "together": entry(w).together, **recipe.language_flag},
        out=subpath(output.record, parent=True),
    threads: threads_of(recognising)
    resources:
        **resources_of(recognising),
    conda:
        CONDA_SSL
    message:
        "recognise {wildcards.chain} with {wildcards.model}"
    shell:
        "step {log} steps/pretrained {input.audio} {params.out} --weights {input.weights} --workers {threads}"


rule lora:
    input:
        audio=lambda w: plan.data.audio(entry(w).train),
        text=lambda w: plan.data.table(entry(w).train, "text"),
        weights=lambda w: plan.weights.made_parent(w.model),
        sounds=lambda w: plan.sounds.made(w.model),
    output:
        files=[f"{plan.weights.folder('{model}')}/{name}" for name in OWN_FILES],
        table=f"{MODEL}/utterances.tsv",
        record=f"{MODEL}/lora.json",
    log:
        f"{MODEL}/lora.log",
    wildcard_constraints:
        model=any_of(name for name, model in recipe.models.items() if model.tunes_weights),
    params:
        own_weights=lambda w: weight_files(plan.weights.parent(w.model)),
        own_sounds=lambda w: plan.sounds.own(w.model),
        settings=lambda w: plan.weights.settings(w.model),
        out=lambda w: plan.weights.folder(w.model),
    threads: threads_of(tuning_weights)
    resources:
        **resources_of(tuning_weights),
    conda:
        CONDA_SSL
    message:
        "train {wildcards.model}"
    shell:
        "step {log} steps/lora {input.audio} {params.out} {output.table} --tables {input.text}"
        " --weights {input.weights} --sounds {input.sounds} --workers {threads}"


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
