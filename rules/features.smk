rule features:
    input:
        plan.tables("{set}"),
    output:
        ark=f"{EXP}/features/{{frontend}}/{{set}}/feats.ark",
        scp=f"{EXP}/features/{{frontend}}/{{set}}/feats.scp",
        skipped=f"{EXP}/features/{{frontend}}/{{set}}/skipped.tsv",
    log:
        f"{EXP}/features/{{frontend}}/{{set}}/features.log",
    params:
        settings=lambda wildcards: as_json(recipe.frontends[wildcards.frontend]),
    message:
        "{wildcards.frontend} features of {wildcards.set}"
    shell:
        "{PYTHON:q} {STEPS:q}/features.py {DATA}/{wildcards.set} {output.ark}"
        " --settings {params.settings:q} 2> {log}"


rule pitch:
    input:
        plan.tables("{set}"),
    output:
        plan.pitch("{set}"),
    log:
        f"{EXP}/pitch/{{set}}/pitch.log",
    message:
        "pitch of {wildcards.set}"
    shell:
        "{PYTHON:q} {STEPS:q}/pitch.py {DATA}/{wildcards.set} {output} 2> {log}"
