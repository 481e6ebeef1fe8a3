# It is local, since the nodes of a cluster often cannot download.
rule prepare:
    output:
        [plan.data.tables(name) for name in plan.data.sets],
        plan.data.lexicon,
    log:
        f"{DATA}/prepare.log",
    params:
        script=recipe.corpus["script"],
        folder=lambda _: DATA,
        settings=lambda _: plan.data.settings(),
        sources=plan.data.sources,
        version=VERSIONS["prepare"],
    localrule: True
    threads: needs.cores
    resources:
        mem_mb=memory_of(small),
        runtime=time_of(small),
    conda:
        CONDA
    message:
        f"prepare the {'synthetic ' * plan.data.corpus.SYNTHETIC}corpus"
    shell:
        "step {log} local/{params.script} {params.folder} --settings {params.settings:q} --workers {threads}"
