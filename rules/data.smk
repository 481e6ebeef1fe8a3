from smallvoice.workflow.corpus_scripts import script_command


# It is local, since the nodes of a cluster often cannot download.
checkpoint prepare:
    output:
        tables=plan.data.outputs(),
        record=plan.data.record,
    log:
        f"{DATA}/prepare.log",
    params:
        own_corpus=lambda _: plan.data.sources,
        script=script_command(recipe.corpus["script"]),
        out=subpath(output.record, parent=True),
        settings=lambda _: plan.data.settings(),
    localrule: True
    threads: lambda _: needs.cores
    resources:
        **resources_of(small),
    conda:
        CONDA
    message:
        f"prepare the {'synthetic ' * plan.data.corpus.SYNTHETIC}corpus"
    shell:
        "step {log} {params.script:q} {params.out} --workers {threads}"
