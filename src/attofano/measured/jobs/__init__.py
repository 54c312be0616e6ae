"""The workflow's jobs for a measurement."""
