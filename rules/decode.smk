# One rule serves the plain decode and every stage: the directory's path spells the chain.
rule decode:
    input:
        unpack(lambda wildcards: plan.decode_inputs(experiment(wildcards))),
    output:
        [f"{EXP}/{{model}}/decode_{{chain}}/{name}" for name in DECODE_FILES],
    log:
        f"{EXP}/{{model}}/decode_{{chain}}/decode.log",
    params:
        options=lambda wildcards: plan.decode_options(experiment(wildcards)),
        data=lambda wildcards: f"{DATA}/{experiment(wildcards).test_set}",
    threads: plan.decode_threads(workflow.cores)
    message:
        "decode {wildcards.model} {wildcards.chain}"
    shell:
        "{PYTHON:q} {STEPS:q}/decode.py {input.model} {input.graph} {params.data} {input.features[0]}"
        " {input.pitch} {EXP}/{wildcards.model}/decode_{wildcards.chain} --trained-on {input.trained_on}"
        " {params.options:q} --workers {threads} 2> {log}"
