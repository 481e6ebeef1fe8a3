# A model that this run trained again was given the defaults of its first training.
onsuccess:
    plan.train.refresh_usage()


# It makes every pass over the data that the jobs of the rule below have not made.
rule train:
    input:
        unpack(lambda wildcards: plan.train.inputs(wildcards.model)),
        passes=lambda wildcards: pass_files(wildcards.model),
    output:
        plan.train.model("{model}"),
    log:
        f"{EXP}/{{model}}/train.log",
    params:
        options=lambda wildcards: plan.train.options(wildcards.model),
        shards=lambda wildcards: needs.training_shards(wildcards.model),
        version=VERSIONS["train"],
    threads: threads_of(training)
    resources:
        mem_mb=memory_of(training),
        runtime=time_of(training),
    conda:
        conda_of_model
    message:
        "train {wildcards.model}"
    shell:
        "step {log} steps/train {params.options:q} --shards {params.shards} --workers {threads}"


# One job takes part in all passes, up to the one of this number.
rule train_shard:
    input:
        unpack(lambda wildcards: plan.train.inputs(wildcards.model)),
    output:
        temp(f"{EXP}/{{model}}/.passes/{{number}}.{{shard}}"),
    log:
        f"{EXP}/{{model}}/shard_logs/{{number}}.{{shard}}.log",
    params:
        options=lambda wildcards: plan.train.options(wildcards.model),
        shards=lambda wildcards: needs.training_shards(wildcards.model),
        version=VERSIONS["train"],
    threads: threads_of(training)
    resources:
        mem_mb=memory_of(training),
        runtime=time_of(training),
    conda:
        conda_of_model
    message:
        "train {wildcards.model}, shard {wildcards.shard}"
    shell:
        "step {log} steps/train {params.options:q} --shards {params.shards} --workers {threads}"
        " --shard {wildcards.number} {wildcards.shard} {output}"


rule pack:
    input:
        model=plan.train.model("{model}"),
        lm=lambda wildcards: plan.lang.files(wildcards.lm),
        lexicon=lambda wildcards: plan.lang.extra_lexicon(wildcards.lm),
    output:
        plan.packed("{model}", "{lm}"),
    log:
        f"{EXP}/{{model}}/with_{{lm}}.log",
    params:
        usage=lambda wildcards: recipe.usage(wildcards.model).model_dump_json(),
        options=lambda wildcards: plan.lang.lexicon_options(wildcards.lm),
        version=VERSIONS["pack"],
    threads: 1
    resources:
        mem_mb=memory_of(small),
        runtime=time_of(small),
    conda:
        CONDA
    message:
        "pack {wildcards.model} with {wildcards.lm}"
    shell:
        "step {log} steps/pack {input.model} {input.lm[0]:q} {output} --settings {params.usage:q} {params.options:q}"
