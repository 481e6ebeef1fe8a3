# It is local, since the nodes of a cluster often cannot download.
rule prepare:
    output:
        [plan.tables(name) for name in plan.sets],
        f"{DATA}/lexicon.txt",
    log:
        f"{DATA}/prepare.log",
    params:
        script=recipe.corpus["script"],
        folder=lambda _: DATA,
        settings=lambda _: as_json(plan.corpus),
        sources=plan.sources,
        version=VERSIONS["prepare"],
    localrule: True
    threads: needs.cores
    resources:
        mem_mb=memory_of(small),
        runtime=time_of(small),
    conda:
        CONDA
    message:
        f"prepare the {'synthetic ' * plan.corpus.SYNTHETIC}corpus"
    shell:
        "step {log} local/{params.script} {params.folder} --settings {params.settings:q} --workers {threads}"
