rule fit:
    input:
        model=plan.train.trained("{model}"),
        audio=lambda w: plan.data.audio(entry(w).train),
        text=lambda w: plan.data.table(entry(w).train, "text"),
        lexicon=lambda w: plan.data.lexicon_of(entry(w).train),
        features=lambda w: plan.features.ark(w.model, entry(w).train),
        encoded=lambda w: plan.features.encoded(w.model, entry(w).train),
    output:
        table=plan.fit.table("{model}"),
        record=f"{MODEL}/fit.json",
    log:
        f"{MODEL}/fit.log",
    wildcard_constraints:
        model=TRAINED,
    threads: threads_of(fitting)
    resources:
        **resources_of(fitting),
    conda:
        conda_of_model
    message:
        "check the transcripts of {wildcards.model}"
    shell:
        "step {log} steps/fit {input.model} {input.audio} {input.features} {output.table} --tables {input.text}"
        " --lexicon {input.lexicon} --encoded {input.encoded} --workers {threads}"
