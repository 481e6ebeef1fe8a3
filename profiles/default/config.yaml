# Snakemake applies this profile to every run of the Snakefile. The record beside each result says whether it is valid,
# so nothing that Snakemake notes in .snakemake/ may cause a rerun. `mtime` cannot be left out, and finds only ancient files.
rerun-triggers: [mtime]
ignore-incomplete: true
max-checksum-file-size: 0
scheduler: greedy
