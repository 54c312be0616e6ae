"""The workflow's jobs for the comparison with the paper."""
