"""Fitting both forms of the model to the calibration's runs."""

import logging
import warnings
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd

from attofano.calibration.calibrate import calibrate, runs_used
from attofano.calibration.misfit import fitted_range
from attofano.calibration.stage import Target
from attofano.calibration.stored_runs import load_calibration_runs
from attofano.errors import ValidityWarning
from attofano.methods.base import method_named
from attofano.model.parameters import Form, Parameters
from attofano.storage.parameters import save_parameters
from attofano.storage.tables import save_table

log = logging.getLogger(__name__)
_MISFIT_OVER_STATED = 2  # the runs aim at the features that are hardest to describe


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
    atoms = {}
    for form, fitted in fits.items():
        used = {name: spectra[name] for name in runs_used(outline, list(spectra), form)}
        allowed = _MISFIT_OVER_STATED * method_named(form).stated_error
        valid, text = fitted_range(fitted.atom, form, used, ir_photon_energy_ev, allowed)
        atoms[form] = fitted.atom.model_copy(update={"valid_energy_ev": valid})
        if text:
            warnings.warn(text, ValidityWarning, stacklevel=1)
    save_parameters(
        Parameters(model=atoms["model"], refined=atoms["refined"]),
        parameters,
        dict(zip(paths, table["uncertainty"], strict=True)),
        frozenset(paths[~table["determined"]]),
    )
