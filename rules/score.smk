rule score:
    input:
        references=lambda w: plan.data.table(test_set(w), "text"),
        people=lambda w: plan.data.people(test_set(w)),
        pitch=lambda w: plan.features.pitch(test_set(w)),
        hypotheses=f"{DECODE}/hyp.txt",
    output:
        table=f"{DECODE}/wer.tsv",
        record=f"{DECODE}/score.json",
    log:
        f"{DECODE}/score.log",
    params:
        settings=lambda w: {"reserved": plan.score.reserved(experiment(w))},
    localrule: True
    threads: 1
    resources:
        **resources_of(small),
    conda:
        CONDA
    message:
        "score {wildcards.model} {wildcards.chain}"
    shell:
        "step {log} steps/score {input.references} {input.hypotheses} {input.pitch} {output.table}"
        " --tables {input.people}"


rule sweep:
    input:
        references=lambda w: plan.data.table(test_set(w), "text"),
        state=f"{DECODE}/state.npz",
    output:
        table=f"{DECODE}/sweep.tsv",
        record=f"{DECODE}/sweep.json",
    log:
        f"{DECODE}/sweep.log",
    params:
        settings=lambda w: {"settings": plan.decode.settings(experiment(w))["settings"]},
    localrule: True
    threads: 1
    resources:
        **resources_of(small),
    conda:
        CONDA
    message:
        "sweep {wildcards.model} {wildcards.chain}"
    shell:
        "step {log} steps/sweep {input.references} {input.state} {output.table}"


rule results:
    input:
        scores=plan.score.files("wer.tsv"),
        notes=plan.score.files("notes.tsv"),
        accuracy=list(map(plan.decode.scores, plan.score.evaluations)),
    output:
        table=f"{EXP}/results.tsv",
        accuracy=f"{EXP}/accuracy.tsv",
        text=f"{EXP}/results.txt",
        record=f"{EXP}/results.json",
    log:
        f"{EXP}/results.log",
    params:
        settings=lambda _: {"settings": plan.score.gathered().model_dump(mode="json")},
    localrule: True
    threads: 1
    resources:
        **resources_of(small),
    conda:
        CONDA
    message:
        "gather the results"
    shell:
        "step {log} steps/results {output.table} {output.text} --decodes {input.scores} {input.notes} {input.accuracy}"
