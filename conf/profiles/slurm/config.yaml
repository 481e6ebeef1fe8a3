# To name a partition or an account, copy this folder, add the lines at the end, and give --profile its path.
executor: slurm
jobs: 100
retries: 2 # each with more memory and time
latency-wait: 60 # seconds, for a network file system
local-cores: 2
slurm-status-command: squeue # it works without an accounting database; use sacct if finished jobs vanish too soon
slurm-init-seconds-before-status-checks: 5
slurm-pass-command-as-script: true
seconds-between-status-checks: 5
# default-resources:
#   slurm_partition: short
#   slurm_account: my_project
