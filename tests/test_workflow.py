"""The quick study, from the structure to the report, through PETSc."""

import shutil
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
import yaml

import attofano


@pytest.fixture(scope="module")
def quick(tmp_path_factory, root, command, petsc):
    folder = tmp_path_factory.mktemp("a 'quick' $(study)")
    study = yaml.safe_load((root / "config/quick.yaml").read_text())
    command(folder, "run", "--cores", 2, study=study)
    return folder, folder / "results/quick", study


def planned(output):
    return {
        line.split()[1].rstrip(":")
        for line in output.splitlines()
        if line.startswith(("rule ", "localrule "))
    }


def test_the_models_agree_with_runs_that_they_did_not_see(quick):
    _, results, _ = quick
    assert "PetscBackend" in (results / "logs/propagate.delay.0.log").read_text()
    errors = (
        pd.read_csv(results / "tables/agreement.csv")
        .groupby(["method", "band"])["relative_l2"]
        .max()
    )
    for band, allowed in (("SB38", 0.05), ("SB40", 0.08), ("SB42", 0.12)):
        assert errors["model", band] < allowed
        assert errors["refined", band] < 0.02
        assert errors["perturbative", band] < 0.02


def test_the_calibration_finds_the_resonances_of_its_own_atom(quick):
    _, results, _ = quick
    exact = pd.read_csv(results / "tables/resonances.csv").set_index("label").loc["sp2+"]
    line = attofano.load_parameters(
        results / "calibration/parameters.yaml"
    ).model.intermediate_resonances["sp2+"]
    assert line.energy_ev == pytest.approx(exact["electron_energy_ev"], abs=1e-3)
    assert (line.width_ev, line.q) == pytest.approx(
        (exact["width_au"] * 27.2114, exact["q"]), rel=0.02
    )
    determined = pd.read_csv(results / "tables/calibration.csv").set_index(["method", "parameter"])[
        "determined"
    ]
    assert determined["model", "intermediate_resonances.sp2+.zeta.2p2_1S.real"]
    assert not determined["model", "final_resonances.2p2_1S.beta.real"]


def test_the_report_holds_every_figure_and_table(quick, command):
    folder, results, _ = quick
    command(folder, "run", "--report", "report.zip")
    packed = {name.rpartition("/")[2] for name in zipfile.ZipFile(folder / "report.zip").namelist()}
    made = {path.name for path in (*results.glob("figures/*.png"), *results.glob("tables/*.csv"))}
    assert {
        "calibration.png",
        "delay.spectrogram.png",
        "frequency.frequency.png",
        "bound_states.csv",
    } <= made
    assert made <= packed
    assert len(list(results.glob("figures/*.pdf"))) == len(list(results.glob("figures/*.png")))


def test_a_change_reruns_only_what_depends_on_it(quick, command, root, environment, tmp_path):
    folder, _, study = quick
    assert "Nothing to be done" in command(folder, "run", "--dry-run", study=study)
    changed = yaml.safe_load(yaml.safe_dump(study))
    changed["scans"]["frequency"]["delay_fs"].append(1.3)
    output = command(folder, "run", "--dry-run", study=changed)
    assert planned(output) >= {"propagate", "model", "agreement_table"}
    assert not planned(output) & {"structure", "calibration_runs", "calibrate"}
    assert "name=delay" not in output
    assert "task=delay" not in output

    shutil.copytree(root / "src/attofano", tmp_path / "attofano")
    with (tmp_path / "attofano/figures/style.py").open("a") as file:
        file.write("EDITED = True\n")
    edited = subprocess.run(
        [
            sys.executable,
            "-m",
            "snakemake",
            "-n",
            "-s",
            root / "Snakefile",
            "--configfile",
            root / "config/quick.yaml",
        ],
        cwd=folder,
        env=environment | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    rules = planned(edited.stdout + edited.stderr)
    assert "scan_figure" in rules
    assert all(rule.endswith("_figure") for rule in rules - {"all"})


def test_two_ranks_give_what_one_does(quick, command, tmp_path):
    _, results, study = quick
    target = "results/quick/spectra/frequency.tdse.h5"
    command(tmp_path, "run", "--cores", 2, "--", target, study=study | {"execution": {"ranks": 2}})
    assert "on 2 rank(s)" in (tmp_path / "results/quick/logs/propagate.frequency.0.log").read_text()
    one = attofano.load_spectrogram(results / "spectra/frequency.tdse.h5").amplitudes
    two = attofano.load_spectrogram(tmp_path / target).amplitudes
    assert np.abs(one - two).max() < 1e-10 * np.abs(one).max()
