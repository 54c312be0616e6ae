# Add your site's slurm_account and slurm_partition under default-resources.
executor: slurm
jobs: 100
local-cores: 2
latency-wait: 60
# A job that meets its time limit resumes from its checkpoint.
retries: 2
