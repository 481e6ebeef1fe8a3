rule voice_model:
    input:
        audio=lambda _: plan.data.audio(recipe.voice_model.train),
        tables=lambda _: [plan.data.table(recipe.voice_model.train, name) for name in ("spk2age", "spk2gender")],
    output:
        model=plan.commands.voice_model,
        record=f"{EXP}/_voices/voice_model.json",
    log:
        f"{EXP}/_voices/voice_model.log",
    params:
        settings=lambda _: {"settings": recipe.voice_model.model_dump(mode="json")},
    threads: threads_of(learning_voices)
    resources:
        **resources_of(learning_voices),
    conda:
        CONDA
    message:
        "train the model of voices"
    shell:
        "step {log} steps/voice_model {input.audio} {output.model} --tables {input.tables} --workers {threads}"
