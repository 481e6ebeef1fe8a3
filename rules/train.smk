from smallvoice.corpora.public_sounds import PUBLIC_SOUNDS

TRAINING_SHARD = f"{MODEL}/.shards/{{shard}}of{{shards}}"


# It is local, since the nodes of a cluster often cannot download.
rule sounds:
    output:
        ark=plan.sounds.archive("{name}"),
        scp=f"{plan.sounds.folder}/{{name}}.scp",
        record=f"{plan.sounds.folder}/{{name}}.json",
    log:
        f"{plan.sounds.folder}/{{name}}.log",
    wildcard_constraints:
        name=any_of(PUBLIC_SOUNDS),
    params:
        own_copy=lambda w: plan.sounds.local_copy(w.name),
        corpus=lambda _: list(filter(None, [plan.sounds.corpus])),
        settings=lambda w: {"name": w.name},
    localrule: True
    threads: 1
    resources:
        **resources_of(small),
    conda:
        CONDA
    message:
        "sounds of {wildcards.name}"
    shell:
        "step {log} steps/sounds {output.ark} --corpus {params.corpus:q}"


# It makes every pass over the data that its shards have not made.
rule train:
    input:
        audio=lambda w: plan.data.audio(entry(w).train),
        tables=lambda w: [plan.data.table(entry(w).train, t) for t in ("text", *["spk2age"] * bool(entry(w).age_groups))],
        lexicon=lambda w: plan.data.lexicon_of(entry(w).train),
        features=lambda w: plan.features.ark(w.model, entry(w).train),
        encoded=lambda w: plan.features.encoded(w.model, entry(w).train),
        pitch=lambda w: plan.features.pitch(entry(w).train) if plan.train.stages(w.model) else [],
        aligner=lambda w: plan.train.made(entry(w).aligner) if entry(w).aligner else [],
        aligner_features=lambda w: plan.features.for_aligner(w.model),
        teacher=lambda w: plan.train.made(entry(w).teacher) if entry(w).teacher else [],
        teacher_encoded=lambda w: plan.features.encoded(entry(w).teacher, entry(w).train) if entry(w).teacher else [],
        sounds=lambda w: plan.sounds.made(w.model),
        parent=lambda w: plan.train.made_parent(w.model),
        shards=lambda w: shard_files(TRAINING_SHARD, lambda: needs.training_shards(w.model), f"{MODEL}/train.json", w),
    output:
        model=plan.train.trained("{model}"),
        record=f"{MODEL}/train.json",
    log:
        f"{MODEL}/train.log",
    wildcard_constraints:
        model=TRAINED,
    params:
        own_parent=lambda w: plan.train.own_parent(w.model),
        own_aligner=lambda w: plan.train.own_file(entry(w).aligner) if entry(w).aligner else [],
        own_teacher=lambda w: plan.train.own_file(entry(w).teacher) if entry(w).teacher else [],
        own_sounds=lambda w: plan.sounds.own(w.model),
        own_questions=lambda w: plan.train.questions(w.model),
        settings=lambda w: plan.train.settings(w.model),
        part="",
    threads: threads_of(training)
    resources:
        **resources_of(training),
    conda:
        conda_of_model
    message:
        "train {wildcards.model}"
    shell:
        "step {log} steps/train {input.audio} {input.features} {input.lexicon} {output.model} --tables {input.tables}"
        " --encoded {input.encoded} --pitch {input.pitch} --sounds {input.sounds}"
        " --aligner {input.aligner} {params.own_aligner:q} {input.aligner_features}"
        " --teacher {input.teacher} {params.own_teacher:q} {input.teacher_encoded}"
        " --init {input.parent} {params.own_parent:q} --after {input.shards} {params.part} --workers {threads}"


# One job takes part in all passes, and leaves a note in place of a model.
use rule train as train_shard with:
    output:
        model=temp(TRAINING_SHARD),
        record=temp(f"{TRAINING_SHARD}.json"),
    log:
        f"{MODEL}/shard_logs/{{shard}}of{{shards}}.log",
    params:
        part="--shard {shard} --shards {shards}",
    message:
        "train {wildcards.model}, shard {wildcards.shard}"


rule model:
    input:
        model=lambda w: plan.train.made(w.model),
        calibrations=lambda w: plan.train.calibrations(w.model),
        stretches=lambda w: plan.data.stretches(entry(w).train),
    output:
        model=plan.train.model("{model}"),
        record=f"{MODEL}/model.json",
    log:
        f"{MODEL}/model.log",
    params:
        own_model=lambda w: plan.train.own_file(w.model),
        settings=lambda w: plan.train.usage(w.model),
    localrule: True
    threads: 1
    resources:
        **resources_of(small),
    conda:
        CONDA
    message:
        "give {wildcards.model} its defaults"
    shell:
        "step {log} steps/model {input.model} {params.own_model:q} {output.model} --calibrations {input.calibrations}"
        " --stretches {input.stretches}"


rule pack:
    input:
        model=plan.train.model("{model}"),
        words=plan.data.lexicon,
        lm=lambda w: plan.lang.arpa(w.lm),
        lexicon=lambda w: plan.lang.lexicon(w.lm),
    output:
        model=f"{MODEL}/with_{{lm}}.npz",
        record=f"{MODEL}/with_{{lm}}.json",
    log:
        f"{MODEL}/with_{{lm}}.log",
    wildcard_constraints:
        lm=any_of(name for name, lm in recipe.lms.items() if (lm.text or lm.sources or lm.arpa) and not lm.known_text),
    params:
        own_lm=lambda w: plan.lang.own_file(w.lm),
        own_lexicon=lambda w: plan.lang.own_lexicon(w.lm),
    threads: 1
    resources:
        **resources_of(small),
    conda:
        CONDA
    message:
        "pack {wildcards.model} with {wildcards.lm}"
    shell:
        "step {log} steps/pack {input.model} {input.lm} {params.own_lm:q} {output.model} --words {input.words}"
        " --lexicon {input.lexicon} {params.own_lexicon:q}"
