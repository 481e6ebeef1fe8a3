rule survey:
    input:
        model=lambda w: plan.train.made(w.model) or plan.train.model(w.model),
        words=plan.data.lexicon,
        audio=plan.data.audio("{set}"),
        tables=[plan.data.table("{set}", "text"), *plan.data.people("{set}")],
    output:
        survey=plan.analysis.survey("{model}", "{set}"),
        record=f"{MODEL}/survey_{{set}}/survey.json",
    log:
        f"{MODEL}/survey_{{set}}/survey.log",
    params:
        own_plugins=lambda w: entry(w).plugin_files,
        settings={"utterances": recipe.survey_utterances},
    threads: threads_of(surveying)
    resources:
        **resources_of(surveying),
    conda:
        conda_of_model
    message:
        "survey {wildcards.set} with {wildcards.model}"
    shell:
        "step {log} steps/survey {input.model} {input.audio} {output.survey} --tables {input.tables}"
        " --words {input.words} --workers {threads}"


# An analysis reads surveys, or decode directories, or a model and its graph. Its settings label the decodes.
rule analysis:
    input:
        surveys=lambda w: plan.analysis.surveys(w.name),
        decodes=lambda w: plan.analysis.decode_files(w.name, "aligned.tsv", "adjustments.tsv", "wer.tsv"),
        model=lambda w: [plan.train.trained(each.model) for each in plan.analysis.own_decodes(w.name)],
        graph=lambda w: [plan.lang.graph(each) for each in plan.analysis.own_decodes(w.name)],
        audio=lambda w: [plan.data.audio(name) for name in plan.analysis.sets(w.name)],
        tables=lambda w: plan.analysis.tables(w.name, "text", "spk2age", "spk2gender", *plan.data.corpus.FURTHER_TABLES),
        pitch=lambda w: [plan.features.pitch(name) for name in plan.analysis.decodes(w.name)],
    output:
        table=f"{EXP}/analysis/{{name}}/table.tsv",
        figure=f"{EXP}/analysis/{{name}}/figure.png",
        record=f"{EXP}/analysis/{{name}}/analysis.json",
    log:
        f"{EXP}/analysis/{{name}}/analysis.log",
    wildcard_constraints:
        name=any_of(filter(plan.analysis.present, recipe.analyses)),
    params:
        own_scales=lambda w: [] if plan.data.corpus.FURTHER_TABLES else plan.analysis.tables(w.name, "spk2scale"),
        settings=lambda w: plan.analysis.settings(w.name),
    localrule: True
    threads: 1
    resources:
        **resources_of(small),
    conda:
        CONDA
    message:
        "analysis {wildcards.name}"
    shell:
        "step {log} steps/analysis {output.table} {output.figure} --surveys {input.surveys} --decodes {input.decodes}"
        " --model {input.model} --graph {input.graph} --data {input.audio} {input.tables} --pitch {input.pitch}"
