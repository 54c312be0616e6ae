"""A scan in exact second order."""

import math
from dataclasses import replace
from pathlib import Path

from attofano.config.scan import Scan
from attofano.config.tdse import Plan
from attofano.jobs.progress import progress_bar
from attofano.scans.perturbative import perturb_scan
from attofano.storage.spectrogram import save_spectrogram
from attofano.storage.structure import load_structure


def evaluate(
    plan: Plan,
    scan: Scan,
    amplitudes: bool,
    key: str,
    structure: Path,
    spectrogram: Path,
    **_: object,
) -> None:
    with progress_bar(spectrogram.stem, math.prod(scan.shape()[:-2])) as bar:
        result = perturb_scan(load_structure(structure), plan, scan, bar.update)
    save_spectrogram(
        result if amplitudes else replace(result, amplitudes=None), spectrogram, key=key
    )
