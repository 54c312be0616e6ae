"""What the release at commit db11e6a promised. These tests and their data stay for good.

`data/release_1/` was written by that release and is never written again. Later releases may add
names, keys, paths and columns, and may take none away.
"""

import inspect
import json
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
import yaml

import attofano
from attofano.calibration.stored_runs import load_calibration_runs
from attofano.cli import main
from attofano.config.study import Study
from attofano.storage.structure import load_structure
from attofano.storage.tables import load_table

RELEASE = Path(__file__).parent / "data/release_1"
PROMISED = json.loads((RELEASE / "interface.json").read_text())
RESULTS = RELEASE / "results"


def arguments_of(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def keys_of(schema):
    """Map each section of the study file to its keys, with their defaults and allowed words."""

    def words(node):
        found = [*node.get("enum", []), *([node["const"]] if "const" in node else [])]
        inner = [*node.get("anyOf", []), *node.get("oneOf", []), node.get("items")]
        return found + [word for each in inner if each for word in words(each)]

    def sections(node, path, inside):
        if name := node.get("$ref", "").rpartition("/")[2]:
            if name not in inside:
                yield from sections(schema["$defs"][name], path, (*inside, name))
            return
        keys = node.get("properties", {})
        kind = f"[{keys['kind']['const']}]" if "kind" in keys else ""
        for key, entry in keys.items():
            default = entry.get("default")
            yield (
                f"{path}{kind}.{key}".lstrip("."),
                [
                    key in node.get("required", []),
                    None if isinstance(default, dict) else default,
                    words(entry),
                ],
            )
            yield from sections(entry, f"{path}{kind}.{key}", inside)
        inner = [node.get("items"), node.get("additionalProperties")]
        for each in (*node.get("anyOf", []), *node.get("oneOf", []), *inner):
            if isinstance(each, dict):
                yield from sections(each, path, inside)

    return dict(sections(schema, "", ()))


def snakemake(folder, environment, *arguments):
    done = subprocess.run(
        [sys.executable, "-m", "snakemake", "-s", attofano.snakefile(), *arguments],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def outputs_of(folder, environment, study):
    """List the output paths of `all`, `preview` and `publish`, less the caches."""
    targets = "all", "preview", "publish"
    summary = snakemake(folder, environment, *targets, "--summary", "--configfile", study)
    paths = [line.split("\t")[0] for line in summary.splitlines() if line.startswith("results/")]
    return sorted(path for path in paths if not {"cache", "structure"} & set(path.split("/")))


@pytest.mark.parametrize("name", PROMISED["functions"])
def test_public_names_keep_their_arguments(name):
    assert name in attofano.__all__
    old, new = PROMISED["functions"][name], arguments_of(getattr(attofano, name))
    assert all(argument in new for argument in old)
    positional = [argument for argument in old if argument[1] == "POSITIONAL_OR_KEYWORD"]
    assert new[: len(positional)] == positional
    added = [argument for argument in new if argument not in old]
    assert all(default is not None or kind.startswith("VAR") for _, kind, default in added)


def test_errors_keep_their_bases():
    assert issubclass(attofano.InputError, ValueError)
    assert issubclass(attofano.AccuracyError, RuntimeError)
    assert issubclass(attofano.ValidityWarning, UserWarning)


def test_results_keep_their_attributes(hydrogen_scan):
    pulses = {key: hydrogen_scan[key] for key in ("pump", "probe")}
    spectra = attofano.simulate(hydrogen_scan, atom="hydrogen")
    parameters = attofano.load_parameters("helium")
    results = {
        "Spectrogram": spectra,
        "Channel": spectra.channels[0],
        "Beating": attofano.rainbow_phase(spectra),
        "WavePacket": attofano.wave_packet([1, 2], [1, 1], [0, 1]),
        "FitResult": attofano.fit(
            spectra, parameters="hydrogen", vary=["instrument.scale"], **pulses
        ),
        "Parameters": parameters,
        "ModelAtom": parameters.model,
    }
    for name, attributes in PROMISED["attributes"].items():
        assert [each for each in attributes if not hasattr(results[name], each)] == []
    assert tuple(spectra.channels[0]) == ("ground", 1, 1)


def test_simulate_takes_the_keys_of_a_studys_scan(hydrogen_scan):
    keys = {"atom": "hydrogen", "amplitudes": False, "parameters": "shipped"}
    found = attofano.simulate(hydrogen_scan | keys | {"methods": ["model"]}, "model")
    assert (found.amplitudes, round(found.ionisation_energy_ev, 1)) == (None, 13.6)
    found = attofano.simulate(
        hydrogen_scan | {"tdse": {"max_l": 2}}, "tdse", atom="hydrogen", tdse={"box_bohr": 130}
    )
    assert (found.settings["basis"]["max_total"], found.settings["basis"]["box"]) == (2, 130)


def test_config_keys_keep_their_defaults_and_words():
    keys = keys_of(Study.model_json_schema())
    for path, (required, default, words) in PROMISED["keys"].items():
        assert keys[path][0] <= required, path
        assert required or keys[path][1] == default, path
        assert set(words) <= set(keys[path][2]), path
    for path in keys.keys() - PROMISED["keys"].keys():
        if not (section := path.rpartition(".")[0]) or section in PROMISED["keys"]:
            assert not keys[path][0], path


@pytest.mark.parametrize("example", PROMISED["examples"])
def test_init_writes_every_example_and_check_passes_it(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["init", "--example", example]) == 0
    assert main(["check"]) == 0


def test_commands_keep_their_flags(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    spectra = [str(RESULTS / f"spectra/a.{method}.h5") for method in ("tdse", "model")]
    assert main(["plot", *spectra, "-o", "a.svg"]) == 0
    assert main(["plot", spectra[0], "--output", "b.png"]) == 0
    assert main(["init", "s.yaml"]) == main(["plot", "s.yaml"]) == 0
    assert main(["check", "none.yaml"]) == 2
    assert {"a.svg", "b.png", "s.yaml", "results"} == {path.name for path in tmp_path.iterdir()}
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert attofano.__version__ in capsys.readouterr().out


@pytest.mark.parametrize("study", PROMISED["paths"])
def test_released_studies_keep_their_output_paths(study, tmp_path, environment):
    found = outputs_of(tmp_path, environment, RELEASE / study)
    assert set(PROMISED["paths"][study]) <= set(found)


def test_rules_keep_their_names(tmp_path, environment):
    """Users name them in --set-resources, --forcerun and `use rule`."""
    listed = "".join(
        snakemake(tmp_path, environment, "--list-rules", "--configfile", RELEASE / study)
        for study in ("paper.yaml", "study.yaml")
    )
    assert set(PROMISED["rules"]) <= set(listed.split())


def test_published_tables_keep_their_columns(root):
    for name, columns in PROMISED["published_tables"].items():
        found = pd.read_csv(root / f"results/published/tables/{name}").columns
        assert [column for column in found if column in columns] == columns


@pytest.mark.parametrize("name", PROMISED["spectra"])
def test_stored_spectra_open_whole(name):
    loaded = attofano.load_spectrogram(RESULTS / name)
    with h5py.File(RESULTS / name) as file:
        assert np.array_equal(loaded.spectrum, file["spectrum"])
        assert all(np.array_equal(axis, file[key]) for key, axis in loaded.axes.items())
        assert loaded.settings == json.loads(file.attrs["settings"])
        if "amplitude_real" in file:
            assert np.array_equal(loaded.amplitudes.real, file["amplitude_real"])
            assert np.array_equal(loaded.amplitudes.imag, file["amplitude_imag"])
            assert [channel.total for channel in loaded.channels] == [*file["channel_total_l"]]


def test_other_stored_files_open():
    atom, runs = load_calibration_runs(RELEASE / "calibration_runs.h5")
    assert atom.ionisation_energy_ev == pytest.approx(13.6057, abs=1e-3)
    assert list(runs) == ["scale", "continuum", "background"]
    assert load_structure(RELEASE / "structure.h5").ground_energy == pytest.approx(-0.5, abs=1e-8)
    for path in RESULTS.glob("tables/*.csv"):
        assert len(load_table(path)) == len(path.read_text().splitlines()) - 1
    for name in ("calibration/parameters.yaml", "fits/m.parameters.yaml"):
        assert attofano.load_parameters(RESULTS / name).model.final_channels.keys() == {"s", "d"}


def test_a_released_study_runs_over_its_own_results(tmp_path, command):
    """It gives files with all that they held, in the same layout."""
    for name in ("study.yaml", "scan.csv"):
        shutil.copy(RELEASE / name, tmp_path)
    results = tmp_path / "results" / yaml.safe_load((RELEASE / "study.yaml").read_text())["name"]
    shutil.copytree(RESULTS, results)
    command(tmp_path, "run", "study.yaml", "--cores", 2)
    for old in RESULTS.glob("tables/*.csv"):
        columns, found = (list(pd.read_csv(p)) for p in (old, results / "tables" / old.name))
        assert [column for column in found if column in columns] == columns
        assert found[-1] == "format_version"
    for name in PROMISED["spectra"]:
        with h5py.File(RESULTS / name) as old, h5py.File(results / name) as new:
            assert set(old.attrs) <= set(new.attrs)
            assert set(json.loads(old.attrs["settings"])) <= set(json.loads(new.attrs["settings"]))
            assert all(new[key].attrs["units"] == old[key].attrs["units"] for key in old)
            assert new["spectrum"].shape == old["spectrum"].shape
