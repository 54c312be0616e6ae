"""Nothing is lost to a kill, a full disk or a stray file. Hydrogen keeps these quick."""

import os
import resource
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
import yaml

import attofano

SPECTRUM = "results/h/spectra/a.tdse.h5"


@pytest.fixture
def study(hydrogen_scan):
    return {"name": "h", "atom": "hydrogen", "methods": ["tdse"], "scans": {"a": hydrogen_scan}}


def assert_right(folder, study):
    expected = attofano.simulate(
        study["scans"]["a"], "tdse", atom="hydrogen", tdse=study.get("tdse")
    ).amplitudes
    found = attofano.load_spectrogram(folder / SPECTRUM).amplitudes
    assert np.abs(found - expected).max() < 1e-10 * np.abs(expected).max()


def log(folder):
    return (folder / "results/h/logs/propagate.a.0.log").read_text()


def test_the_same_command_finishes_after_kills(study, tmp_path, command, environment):
    study |= {"tdse": {"box_bohr": 400, "step_au": 0.3}, "execution": {"checkpoint_s": 0.01}}
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(study))
    # Each pattern first appears while that stage is under way.
    for sign in ("logs/structure.*.log", "cache/checkpoints/[!.]*.h5", "logs/a.tdse.log"):
        process = subprocess.Popen(
            [sys.executable, "-m", "attofano", "run"],
            cwd=tmp_path,
            env=environment,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        while not any((tmp_path / "results/h").glob(sign)):
            assert process.poll() is None
            time.sleep(0.005)
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
    assert "resuming at sample" in log(tmp_path)
    command(tmp_path, "run")
    assert_right(tmp_path, study)


def test_new_delays_alone_are_computed_and_stray_files_are_not_trusted(
    study, tmp_path, command, root
):
    command(tmp_path, "run", study=study)
    study["scans"]["a"]["delay_fs"] += [-5, 1.2]
    command(tmp_path, "run", study=study)
    assert "3 runs known, 2 to compute" in log(tmp_path)
    assert_right(tmp_path, study)

    shutil.copy(root / "tests/data/stored/spectrogram_v1.h5", tmp_path / SPECTRUM)
    first, second, third, *_ = (tmp_path / "results/h/cache/runs").rglob("*.h5")
    first.write_bytes(first.read_bytes()[:3000])
    shutil.copy(third, second)
    command(tmp_path, "run")
    assert "3 runs known, 2 to compute" in log(tmp_path)
    assert_right(tmp_path, study)


def test_a_serial_job_starts_inside_a_slurm_step(study, tmp_path, environment, petsc):
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(study))
    step = {
        "SLURM_JOBID": "1",
        "SLURM_STEP_ID": "0",
        "SLURM_STEPID": "0",
        "SLURM_NODELIST": "localhost",
    }
    subprocess.run(
        [sys.executable, "-m", "attofano", "run", "--", SPECTRUM],
        cwd=tmp_path,
        env=environment | step,
        check=True,
    )
    assert "PetscBackend on 1 rank" in log(tmp_path)


def test_a_failure_on_one_rank_ends_them_all(study, tmp_path, command, petsc):
    (tmp_path / "results/h/cache").mkdir(parents=True)
    (tmp_path / "results/h/cache/checkpoints").touch()  # so the first rank cannot write there
    study["execution"] = {"ranks": 2, "checkpoint_s": 1e-6}
    output = command(tmp_path, "run", "--", SPECTRUM, study=study, status=1, timeout=300)
    assert "error: cannot write results/h/cache/checkpoints/" in output


def test_a_write_that_fails_is_reported_and_spares_earlier_results(study, tmp_path, command):
    command(tmp_path, "run", study=study)
    before = (tmp_path / SPECTRUM).read_bytes()
    study["scans"]["b"] = study["scans"]["a"] | {"methods": ["model"], "parameters": "shipped"}
    study["scans"]["b"]["delay_fs"] = {"start": 0, "stop": 9, "step": 0.05}

    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))

    output = command(tmp_path, "run", study=study, status=1, preexec_fn=small_files)
    assert "error: cannot write results/h/spectra/b.model.h5: File too large" in output
    assert "Traceback" not in output
    assert (tmp_path / SPECTRUM).read_bytes() == before
    assert [path.name for path in (tmp_path / "results/h/spectra").iterdir()] == ["a.tdse.h5"]
