rule score:
    input:
        data=lambda wildcards: plan.data.tables(experiment(wildcards).test_set),
        pitch=lambda wildcards: plan.features.pitch(experiment(wildcards).test_set),
        hypotheses=f"{EXP}/{{model}}/decode_{{chain}}/hyp.txt",
    output:
        f"{EXP}/{{model}}/decode_{{chain}}/wer.tsv",
    log:
        f"{EXP}/{{model}}/decode_{{chain}}/score.log",
    params:
        data=test_data,
        reserved=lambda wildcards: plan.score.reserved(experiment(wildcards)),
        version=VERSIONS["score"],
    localrule: True
    threads: 1
    resources:
        mem_mb=memory_of(small),
        runtime=time_of(small),
    conda:
        CONDA
    message:
        "score {wildcards.model} {wildcards.chain}"
    shell:
        "step {log} steps/score {params.data} {input.hypotheses} {input.pitch} {output} --reserved {params.reserved}"


rule sweep:
    input:
        data=lambda wildcards: plan.data.tables(experiment(wildcards).test_set),
        state=f"{EXP}/{{model}}/decode_{{chain}}/state.npz",
    output:
        f"{EXP}/{{model}}/decode_{{chain}}/sweep.tsv",
    log:
        f"{EXP}/{{model}}/decode_{{chain}}/sweep.log",
    params:
        data=test_data,
        settings=lambda wildcards: plan.score.sweep_settings(experiment(wildcards)),
        version=VERSIONS["sweep"],
    localrule: True
    threads: 1
    resources:
        mem_mb=memory_of(small),
        runtime=time_of(small),
    conda:
        CONDA
    message:
        "sweep {wildcards.model} {wildcards.chain}"
    shell:
        "step {log} steps/sweep {params.data} {input.state} {output} --settings {params.settings:q}"


rule results:
    input:
        plan.score.files(),
    output:
        table=f"{EXP}/results.tsv",
        text=f"{EXP}/results.txt",
    log:
        f"{EXP}/results.log",
    params:
        settings=lambda _: plan.score.gathered().model_dump_json(),
        version=VERSIONS["results"],
    localrule: True
    threads: 1
    resources:
        mem_mb=memory_of(small),
        runtime=time_of(small),
    conda:
        CONDA
    message:
        "gather the results"
    shell:
        "step {log} steps/results {output.table} {output.text} --settings {params.settings:q}"
