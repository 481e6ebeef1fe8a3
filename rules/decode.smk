# One rule serves the plain decode and every stage: the directory's path spells the chain. It only joins any shards.
rule decode:
    input:
        unpack(lambda wildcards: plan.decode.inputs(experiment(wildcards))),
        shards=decode_shards,
    output:
        [f"{EXP}/{{model}}/decode_{{chain}}/{name}" for name in DECODE_FILES],
    log:
        f"{EXP}/{{model}}/decode_{{chain}}/decode.log",
    params:
        options=lambda wildcards: plan.decode.options(experiment(wildcards)),
        shards=lambda wildcards: needs.decoding_shards(experiment(wildcards)),
        version=lambda wildcards: plan.decode.version(experiment(wildcards)),
    threads: threads_of(decoding)
    resources:
        mem_mb=memory_of(decoding),
        runtime=time_of(decoding),
    conda:
        CONDA
    message:
        "decode {wildcards.model} {wildcards.chain}"
    shell:
        "step {log} steps/decode {params.options:q} --shards {params.shards} --workers {threads}"


rule decode_shard:
    input:
        unpack(lambda wildcards: plan.decode.inputs(experiment(wildcards))),
    output:
        [temp(f"{EXP}/{{model}}/decode_{{chain}}/.shards/{{shard}}/{name}") for name in DECODE_FILES],
    log:
        f"{EXP}/{{model}}/decode_{{chain}}/shard{{shard}}.log",
    params:
        options=lambda wildcards: plan.decode.options(experiment(wildcards)),
        shards=lambda wildcards: needs.decoding_shards(experiment(wildcards)),
        version=lambda wildcards: plan.decode.version(experiment(wildcards)),
    threads: threads_of(decoding)
    resources:
        mem_mb=memory_of(decoding),
        runtime=time_of(decoding),
    conda:
        CONDA
    message:
        "decode {wildcards.model} {wildcards.chain}, shard {wildcards.shard}"
    shell:
        "step {log} steps/decode {params.options:q} --shards {params.shards} --shard {wildcards.shard}"
        " --workers {threads}"
