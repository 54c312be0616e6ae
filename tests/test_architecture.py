"""Which code can reach which. The same graph decides what a change reruns."""

import subprocess
import sys

import pytest

import attofano
from attofano.pipeline.fingerprint import dependencies

OUTER = ("storage", "figures", "jobs", "pipeline", "readers", "config")


def reached(root, pattern):
    modules = [
        path.relative_to(root / "src").with_suffix("")
        for path in (root / "src/attofano").glob(pattern)
    ]
    assert modules
    return {name.split(".")[1] for m in modules for name in dependencies(".".join(m.parts))}


@pytest.mark.parametrize(
    ("pattern", "forbidden"),
    [
        ("pulses/*.py", ("atom", "tdse", "model", *OUTER)),
        ("atom/*.py", ("tdse", "model", *OUTER)),
        ("tdse/*.py", ("model", "calibration", *OUTER)),
        ("model/*.py", ("tdse", "atom", *OUTER)),
        ("analysis/*.py", ("tdse", *OUTER)),
        ("jobs/tdse.py", ("model", "figures", "analysis")),
        ("jobs/model.py", ("tdse", "figures")),
        ("jobs/calibration*.py", ("figures",)),
    ],
)
def test_data_flows_one_way(root, pattern, forbidden):
    assert not reached(root, pattern) & set(forbidden)


def test_neither_the_model_nor_the_workflow_starts_mpi(paper_scan):
    code = "import sys, attofano.pipeline.session; "
    code += f"attofano.simulate({paper_scan}); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout
    assert "attofano.model.kernel" in loaded
    assert "petsc" not in loaded


def test_every_public_name_loads_and_is_documented(root):
    page = (root / "docs/python.md").read_text()
    for name in attofano.__all__:
        assert getattr(attofano, name).__doc__
        assert f"`{name}" in page
