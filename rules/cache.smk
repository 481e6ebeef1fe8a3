# A directory is a target too. It is this rule's log, because Snakemake would empty an output, with the later stages in it.
rule directory:
    input:
        lambda wildcards: files_in(wildcards.path),
    log:
        "{path}",
    wildcard_constraints:
        path=rf"{DATA}(/[\w-]+)?|{EXP}(/[\w-]+(/(({any_of(TASKS)})_[\w/-]+|graph_[\w.-]+|[\w-]+))?)?|{EXP}/lm/[\w.-]+|{EXP}/(features|encoded)/[\w-]+/[\w-]+",


this_run.cache.watch_rules()


onstart:
    this_run.start()


onsuccess:
    this_run.end()


onerror:
    this_run.end()
