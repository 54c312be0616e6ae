"""Fitting both forms of the model to the calibration's runs."""

import logging
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd

from attofano.calibration.calibrate import calibrate, runs_used
from attofano.calibration.stage import Target
from attofano.calibration.stored_runs import load_calibration_runs
from attofano.model.parameters import Form, Parameters
from attofano.storage.parameters import save_parameters
from attofano.storage.tables import save_table

log = logging.getLogger(__name__)


def fit(
    ir_photon_energy_ev: float, runs: Path, parameters: Path, estimates: Path, residuals: Path
) -> None:
    outline, spectra = load_calibration_runs(runs)
    fits = {form: calibrate(outline, spectra, form, ir_photon_energy_ev) for form in get_args(Form)}
    table = pd.DataFrame(
        {
            "method": form,
            "parameter": path,
            "value": fitted.atom.number(path),
            "uncertainty": uncertainty,
            "determined": fitted.determines(path),
        }
        for form, fitted in fits.items()
        for path, uncertainty in fitted.uncertainties.items()
    )
    paths = table["method"] + "." + table["parameter"]
    log.info("not determined by the runs: %s", ", ".join(paths[~table["determined"]]) or "nothing")
    save_table(table, estimates)
    misfits = [
        {
            "method": form,
            "run": name,
            "relative_l2": np.linalg.norm(
                Target(spectra[name], (0, outline.complete_ev)).residual(
                    fitted.atom, form, "spectrum"
                )
            ),
        }
        for form, fitted in fits.items()
        for name in runs_used(outline, list(spectra), form)
    ]
    save_table(pd.DataFrame(misfits), residuals)
    save_parameters(
        Parameters(model=fits["model"].atom, refined=fits["refined"].atom),
        parameters,
        dict(zip(paths, table["uncertainty"], strict=True)),
        frozenset(paths[~table["determined"]]),
    )
