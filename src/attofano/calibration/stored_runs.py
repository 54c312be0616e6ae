"""The calibration's runs in one file: a spectrogram in each group."""

import json
from dataclasses import asdict
from pathlib import Path

from pydantic import TypeAdapter

from attofano.calibration.outline import AtomOutline
from attofano.spectra import Spectrogram
from attofano.storage.hdf5 import reading, writing
from attofano.storage.spectrogram import read_group, write_group

FORMAT_VERSION = 1


def save_calibration_runs(
    outline: AtomOutline, runs: dict[str, Spectrogram], path: Path, key: str
) -> None:
    with writing(path, "calibration runs", FORMAT_VERSION, key) as file:
        file.attrs.update(survey=json.dumps(asdict(outline)), names=json.dumps(list(runs)))
        for name, run in runs.items():
            write_group(run, file.create_group(name))


def load_calibration_runs(path: Path) -> tuple[AtomOutline, dict[str, Spectrogram]]:
    with reading(path, "calibration runs", FORMAT_VERSION) as file:
        outline = TypeAdapter(AtomOutline).validate_python(json.loads(file.attrs["survey"]))
        return outline, {name: read_group(file[name]) for name in json.loads(file.attrs["names"])}
