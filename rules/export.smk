# No study needs these files. They lie in the decode's directory, where Kaldi's scripts look for them.
rule lattices:
    input:
        state=lambda w: f"{plan.decode.folder(exported(w))}/state.npz",
        model=plan.train.trained("{model}"),
        audio=lambda w: plan.data.audio(test_set(w)),
        references=lambda w: plan.data.table(test_set(w), "text"),
        features=lambda w: plan.features.ark(w.model, test_set(w)),
        encoded=lambda w: plan.features.encoded(w.model, test_set(w), as_test=True),
        pitch=lambda w: plan.features.pitch(test_set(w)),
        words=plan.data.lexicon,
        lexicon=lambda w: plan.lang.lexicon(lm_of(w)),
    output:
        files=[f"{DECODE}/{name}" for name in KALDI_FILES],
        record=f"{DECODE}/lattices.json",
    log:
        f"{DECODE}/lattices.log",
    params:
        own_lexicon=lambda w: plan.lang.own_lexicon(lm_of(w)),
        settings=lambda w: {"settings": plan.decode.settings(experiment(w))["settings"]},
        out=subpath(output.record, parent=True),
    threads: threads_of(decoding)
    resources:
        **resources_of(decoding),
    conda:
        CONDA
    message:
        "write lattices of {wildcards.model} {wildcards.chain}"
    shell:
        "step {log} steps/lattices {input.model} {input.state} {input.audio} {input.features} {input.pitch} {params.out}"
        " --tables {input.references} --encoded {input.encoded} --words {input.words}"
        " --lexicon {input.lexicon} {params.own_lexicon:q} --workers {threads}"
