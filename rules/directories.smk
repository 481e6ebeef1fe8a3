# A directory that is asked for gets a rule of its name. It cannot be an output: Snakemake would empty it,
# and with it the later stages that it holds. While this file is read, only the command line tells the targets.
for target in set(sys.argv[1:]):
    if files := plan.files_in(str(Path(target))):

        rule:
            name:
                target
            input:
                files,
