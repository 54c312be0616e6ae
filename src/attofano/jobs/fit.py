"""Fitting the model to a measurement."""

import logging
from pathlib import Path

from attofano.config.fit import FitSettings
from attofano.errors import naming
from attofano.fitting.fit import fit_model
from attofano.storage.parameters import load_parameters, save_parameters
from attofano.storage.spectrogram import load_spectrogram, save_spectrogram
from attofano.storage.tables import save_table

log = logging.getLogger(__name__)


def fit(
    name: str,
    settings: FitSettings,
    key: str,
    data: Path,
    parameters: Path,
    spectrogram: Path,
    estimates: Path,
    correlations: Path,
    fitted: Path,
    **_: object,
) -> None:
    with naming(f"measurements.{name}.fit"):
        result = fit_model(load_spectrogram(data), settings, load_parameters(parameters))
    if not result.converged:
        log.warning("warning: %s: the fit did not converge; try other starting values", name)
    table = result.estimates.reset_index()
    for row in table[~table["determined"]].itertuples():
        log.warning("warning: %s: %s is not determined: %s", name, row.parameter, row.remark)
    save_table(table, estimates)
    save_table(result.correlations.reset_index(), correlations)
    atom = table[table["parameter"].str.startswith("atom.")]
    paths = settings.method + atom["parameter"].str.removeprefix("atom")
    uncertainties = dict(zip(paths, atom["uncertainty"], strict=True))
    save_parameters(result.parameters, fitted, uncertainties, frozenset(paths[~atom["determined"]]))
    save_spectrogram(result.spectrogram, spectrogram, key=key)
