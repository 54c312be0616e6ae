# Checks the study before any job starts, and defines what every rule shares.

import os
import shlex
import sys

# NumPy must not start a pool of threads on a login node. Jobs get their own setting.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

from attofano.pipeline import calls as job_calls
from attofano.pipeline.layout import PAPER_FIGURES
from attofano.pipeline.session import Session

session = Session(config, workflow.overwrite_configfiles)
work, layout, calls = session.work, session.layout, session.calls
study, ROOT = work.study, layout.root

PYTHON = shlex.quote(sys.executable).replace("{", "{{").replace("}", "}}")
SMALL = {"mem_mb": 1000, "runtime": 10}

# A job is a function of attofano.jobs. Its call and files are written beside its log.
RECORD = "printf '[%s,%s]' {params.call:q} {params.files:q} > {log:q}.json && "
RUN = PYTHON + " -m attofano.jobs {log:q}"
JOB = RECORD + RUN


wildcard_constraints:
    name=r"[^/.]+",


onstart:
    session.begin()


onerror:
    session.repeat_errors()


def targets(wildcards):
    """Snakemake goes by names and dates, so a foreign or stale result is forced to be remade."""
    workflow.dag.forcefiles.update(session.untrusted())
    return layout.targets()


def fixed(job, **arguments):
    """A call with no wildcards. As a function, so that Snakemake leaves its braces alone."""
    return lambda wildcards: job_calls.call(job, **arguments)


def keyed(pattern):
    """The call that writes the HDF5 file of this pattern."""
    return lambda wildcards: calls.by_output[pattern.format(**wildcards)].text


def named_files(wildcards, input, output):
    return job_calls.files(input, output)


def estimated(key):
    """Memory and minutes for the job whose cost is filed under this pattern."""
    return {
        "mem_mb": lambda wildcards: work.costs[key.format(**wildcards)].mem_mb,
        "runtime": lambda wildcards: work.costs[key.format(**wildcards)].runtime,
    }


def pulse_files(wildcards):
    return [str(path) for path in work.scans[wildcards.name].scan.files()]


def table(name, caption=None):
    return report(
        f"{ROOT}/tables/{name}.csv",
        caption=f"../workflow/report/{caption or name}_table.rst",
        category="Tables",
    )


def figure(name, category, caption=None):
    return {
        "png": report(
            f"{ROOT}/figures/{name}.png",
            caption=f"../workflow/report/{caption or name}.rst",
            category=category,
        ),
        "pdf": f"{ROOT}/figures/{name}.pdf",
    }
