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
    message:
        "write the report"
    shell:
        "{PYTHON:q} {STEPS:q}/report.py {output} --settings {params.settings:q} 2> {log}"
