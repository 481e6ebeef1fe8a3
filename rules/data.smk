rule prepare:
    output:
        [plan.tables(name) for name in plan.sets],
        f"{DATA}/lexicon.txt",
    log:
        f"{DATA}/prepare.log",
    params:
        settings=lambda _: as_json(plan.corpus),
        sources=plan.sources,
    threads: workflow.cores
    message:
        f"prepare the {'synthetic ' * plan.corpus.SYNTHETIC}corpus"
    shell:
        "{PYTHON:q} {CORPUS_SCRIPT:q} {DATA} --settings {params.settings:q} --workers {threads} 2> {log}"
