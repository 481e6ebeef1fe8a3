rule features:
    input:
        plan.data.recordings("{set}"),
    output:
        ark=f"{EXP}/features/{{frontend}}/{{set}}/feats.ark",
        scp=f"{EXP}/features/{{frontend}}/{{set}}/feats.scp",
        skipped=f"{EXP}/features/{{frontend}}/{{set}}/skipped.tsv",
    log:
        f"{EXP}/features/{{frontend}}/{{set}}/features.log",
    params:
        data=lambda wildcards: f"{DATA}/{wildcards.set}",
        settings=lambda wildcards: plan.features.settings(wildcards.frontend, wildcards.set),
        version=VERSIONS["features"],
    threads: threads_of(audio)
    resources:
        mem_mb=memory_of(audio),
        runtime=time_of(audio),
    conda:
        CONDA
    message:
        "{wildcards.frontend} features of {wildcards.set}"
    shell:
        "step {log} steps/features {params.data} {output.ark} --settings {params.settings:q} --workers {threads}"


rule encode:
    input:
        plan.data.recordings("{set}"),
    output:
        ark=f"{EXP}/encoded/{{name}}/{{set}}/feats.ark",
        scp=f"{EXP}/encoded/{{name}}/{{set}}/feats.scp",
    log:
        f"{EXP}/encoded/{{name}}/{{set}}/encode.log",
    params:
        data=lambda wildcards: f"{DATA}/{wildcards.set}",
        settings=lambda wildcards: encoder_settings(plan.features.encoding(wildcards.name), wildcards.name),
        files=lambda wildcards: folder_stamp(plan.features.encoding(wildcards.name).encoder),
        version=VERSIONS["encode"],
    threads: threads_of(encoding)
    resources:
        mem_mb=memory_of(encoding),
        runtime=time_of(encoding),
    conda:
        CONDA_SSL
    message:
        "encode {wildcards.set} with {wildcards.name}"
    shell:
        "step {log} steps/encode {params.data} {output.ark} --settings {params.settings:q} --workers {threads}"


rule pitch:
    input:
        plan.data.recordings("{set}"),
    output:
        plan.features.pitch("{set}"),
    log:
        f"{EXP}/pitch/{{set}}/pitch.log",
    params:
        data=lambda wildcards: f"{DATA}/{wildcards.set}",
        version=VERSIONS["pitch"],
    threads: threads_of(audio)
    resources:
        mem_mb=memory_of(audio),
        runtime=time_of(audio),
    conda:
        CONDA
    message:
        "pitch of {wildcards.set}"
    shell:
        "step {log} steps/pitch {params.data} {output} --workers {threads}"
