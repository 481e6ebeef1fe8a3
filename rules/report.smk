rule report_page:
    input:
        plan.scores(),
        analyses.all_files(),
    output:
        f"{EXP}/report.html",
    log:
        f"{EXP}/report.log",
    params:
        settings=lambda _: analyses.report().model_dump_json(),
        version=VERSIONS["report"],
    localrule: True
    threads: 1
    resources:
        mem_mb=memory_of(small),
        runtime=time_of(small),
    conda:
        CONDA
    message:
        "write the report"
    shell:
        "step {log} steps/report {output} --settings {params.settings:q}"
