# These rules run the jobs of the commands transcribe, align and assess, on the recordings themselves.
EVALUATION = f"{MODEL}/{{task}}_{{chain}}"


rule transcribe:
    input:
        model=plan.train.model("{model}"),
        calibrations=lambda w: plan.train.calibrations(w.model),
        audio=lambda w: plan.data.audio(test_set(w)),
        lm=lambda w: plan.commands.made_files(runs(w)),
        shards=shards_of(DECODE, TRANSCRIPTION_FILES, "decode.json"),
    output:
        files=[f"{DECODE}/{name}" for name in TRANSCRIPTION_FILES],
        record=f"{DECODE}/decode.json",
    log:
        f"{DECODE}/decode.log",
    wildcard_constraints:
        model=f"{COMMANDED}|(?:{STAGED})(?=/decode_{WITH_COMMAND_LM})",
        chain=UNPOOLED,
    params:
        own_files=lambda w: plan.commands.own_files(runs(w)),
        settings=lambda w: plan.commands.settings(runs(w)),
        out=subpath(output.record, parent=True),
        part="",
    threads: threads_of(commanding)
    resources:
        **resources_of(commanding),
    conda:
        conda_of_command
    message:
        "transcribe {wildcards.model} {wildcards.chain}"
    shell:
        "step {log} steps/transcribe {input.model} {input.audio} {params.out} --calibrations {input.calibrations}"
        " --files {input.lm} {params.own_files:q} --join {input.shards} {params.part} --workers {threads}"


use rule transcribe as transcribe_shard with:
    output:
        files=[temp(f"{DECODE}/{SHARD}/{name}") for name in TRANSCRIPTION_FILES],
        record=temp(f"{DECODE}/{SHARD}/decode.json"),
    log:
        f"{DECODE}/shard{{shard}}of{{shards}}.log",
    params:
        part="--shard {shard} --shards {shards}",
    message:
        "transcribe {wildcards.model} {wildcards.chain}, shard {wildcards.shard}"


# A set has only those labels that its corpus gives, so they cannot be inputs. They are followed like the user's files.
rule evaluate:
    input:
        model=plan.train.model("{model}"),
        calibrations=lambda w: plan.train.calibrations(w.model),
        audio=lambda w: plan.data.audio(test_set(w)),
        tables=lambda w: plan.commands.tables(runs(w)),
        words=lambda w: plan.commands.words(runs(w)),
        lm=lambda w: plan.commands.made_files(runs(w)),
        shards=shards_of(EVALUATION, EVALUATION_FILES, "evaluate.json"),
    output:
        files=[f"{EVALUATION}/{name}" for name in EVALUATION_FILES],
        record=f"{EVALUATION}/evaluate.json",
    log:
        f"{EVALUATION}/evaluate.log",
    wildcard_constraints:
        task=any_of(word for word in TASKS if word != "decode"),
    params:
        own_labels=lambda w: plan.commands.labels(runs(w)),
        own_files=lambda w: plan.commands.own_files(runs(w)),
        settings=lambda w: plan.commands.settings(runs(w)),
        out=subpath(output.record, parent=True),
        part="",
    threads: threads_of(commanding)
    resources:
        **resources_of(commanding),
    conda:
        conda_of_command
    message:
        "measure {wildcards.task} of {wildcards.model} on {wildcards.chain}"
    shell:
        "step {log} steps/evaluate {wildcards.task} {input.model} {input.audio} {params.out} --tables {input.tables}"
        " --calibrations {input.calibrations} --words {input.words} --files {input.lm} {params.own_files:q}"
        " --join {input.shards} {params.part} --workers {threads}"


use rule evaluate as evaluate_shard with:
    output:
        files=[temp(f"{EVALUATION}/{SHARD}/{name}") for name in EVALUATION_FILES],
        record=temp(f"{EVALUATION}/{SHARD}/evaluate.json"),
    log:
        f"{EVALUATION}/shard{{shard}}of{{shards}}.log",
    params:
        part="--shard {shard} --shards {shards}",
    message:
        "measure {wildcards.task} of {wildcards.model} on {wildcards.chain}, shard {wildcards.shard}"


rule calibrate:
    input:
        model=lambda w: plan.train.made(w.model),
        audio=lambda w: plan.data.audio(test_set(w)),
        references=lambda w: plan.data.table(test_set(w), "text"),
        words=lambda w: plan.commands.words(runs(w)),
        lm=lambda w: plan.commands.made_files(runs(w)),
    output:
        fits=plan.train.calibration("{model}", "{purpose}"),
        record=f"{MODEL}/calibration_{{purpose}}/calibrate.json",
    log:
        f"{MODEL}/calibration_{{purpose}}/calibrate.log",
    wildcard_constraints:
        purpose="recognition|reading|draft",
    params:
        own_model=lambda w: plan.train.own_file(w.model),
        own_labels=lambda w: plan.commands.labels(runs(w)),
        own_files=lambda w: plan.commands.own_files(runs(w)),
        settings=lambda w: plan.commands.settings(runs(w)),
    threads: threads_of(commanding)
    resources:
        **resources_of(commanding),
    conda:
        conda_of_command
    message:
        "calibrate {wildcards.model} for {wildcards.purpose}"
    shell:
        "step {log} steps/calibrate {wildcards.purpose} {input.model} {params.own_model:q} {input.audio} {output.fits}"
        " --tables {input.references} --words {input.words} --files {input.lm} {params.own_files:q} --workers {threads}"
