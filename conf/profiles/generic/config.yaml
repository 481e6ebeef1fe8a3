# For other schedulers. This is for Grid Engine: copy the folder, change the two commands, and give --profile its path.
# Without a status command, a job that the scheduler kills is waited for without end.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  qsub -terse -cwd -V -j y -o .snakemake/log -pe smp {threads}
  -l h_rt=$(({resources.runtime} * 60)) -l mem_free={resources.mem_mb}M
cluster-generic-cancel-cmd: qdel
jobs: 100
retries: 2 # each with more memory and time
latency-wait: 60 # seconds, for a network file system
local-cores: 2
