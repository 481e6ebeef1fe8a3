rule score:
    input:
        data=lambda wildcards: plan.tables(experiment(wildcards).test_set),
        pitch=lambda wildcards: plan.pitch(experiment(wildcards).test_set),
        hypotheses=f"{EXP}/{{model}}/decode_{{chain}}/hyp.txt",
    output:
        f"{EXP}/{{model}}/decode_{{chain}}/wer.tsv",
    log:
        f"{EXP}/{{model}}/decode_{{chain}}/score.log",
    params:
        data=lambda wildcards: f"{DATA}/{experiment(wildcards).test_set}",
        reserved=lambda wildcards: plan.reserved(experiment(wildcards)),
    message:
        "score {wildcards.model} {wildcards.chain}"
    shell:
        "{PYTHON:q} {STEPS:q}/score.py {params.data} {input.hypotheses} {input.pitch} {output}"
        " --reserved {params.reserved} 2> {log}"


rule sweep:
    input:
        data=lambda wildcards: plan.tables(experiment(wildcards).test_set),
        state=f"{EXP}/{{model}}/decode_{{chain}}/state.npz",
    output:
        f"{EXP}/{{model}}/decode_{{chain}}/sweep.tsv",
    log:
        f"{EXP}/{{model}}/decode_{{chain}}/sweep.log",
    params:
        data=lambda wildcards: f"{DATA}/{experiment(wildcards).test_set}",
        settings=lambda wildcards: as_json(recipe.decoding(wildcards.model, experiment(wildcards).lm)),
    message:
        "sweep {wildcards.model} {wildcards.chain}"
    shell:
        "{PYTHON:q} {STEPS:q}/sweep.py {params.data} {input.state} {output} --settings {params.settings:q} 2> {log}"


rule results:
    input:
        plan.scores(),
    output:
        table=f"{EXP}/results.tsv",
        text=f"{EXP}/results.txt",
    log:
        f"{EXP}/results.log",
    params:
        settings=lambda _: plan.gathered().model_dump_json(),
    message:
        "gather the results"
    shell:
        "{PYTHON:q} {STEPS:q}/results.py {output.table} {output.text} --settings {params.settings:q} 2> {log}"
