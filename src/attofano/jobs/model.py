"""A scan by the model."""

import math
from pathlib import Path

from attofano.config.scan import Scan
from attofano.jobs.progress import progress_bar
from attofano.model.parameters import Form
from attofano.scans.model import model_scan
from attofano.storage.atomic import write_text
from attofano.storage.parameters import load_parameters
from attofano.storage.spectrogram import save_spectrogram


def evaluate(
    form: Form,
    scan: Scan,
    amplitudes: bool,
    key: str,
    parameters: Path,
    spectrogram: Path,
    **_: object,
) -> None:
    atom = load_parameters(parameters).of(form)
    with progress_bar(spectrogram.stem, math.prod(scan.shape())) as bar:
        result = model_scan(atom, form, scan, amplitudes=amplitudes, advance=bar.update)
    save_spectrogram(result, spectrogram, key=key)


def copy_parameters(shipped: Path, parameters: Path) -> None:
    write_text(parameters, shipped.read_text(encoding="utf-8"))
