rule report_page:
    input:
        plan.score.files(),
        plan.analysis.files(),
    output:
        f"{EXP}/report.html",
    log:
        f"{EXP}/report.log",
    params:
        settings=lambda _: plan.report().model_dump_json(),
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
