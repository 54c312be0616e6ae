"""From a study to jobs: what runs, on what, and at what cost."""
