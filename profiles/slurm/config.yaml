# One SLURM job for each search. docs/cluster.md says what to change for your cluster.
executor: slurm

jobs: 100 # in the queue at once
cores: 200 # in all jobs together
max-threads: 2 # in one job: raise it to the cores of a node
local-cores: 2 # for tables and figures, on the login node

# A search that is cancelled, or runs out of time or memory, goes on from its checkpoint.
retries: 3
rerun-incomplete: true
keep-going: true
latency-wait: 60

# squeue works without SLURM's accounting database.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 10

# default-resources:
#   slurm_account: my-project
#   slurm_partition: batch
