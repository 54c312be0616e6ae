"""Reading and fitting from Python, with the keys of a study file."""

from pathlib import Path
from typing import Any

from attofano.config.fit import FitSettings
from attofano.config.source import Source
from attofano.errors import naming
from attofano.measured.fitting.fit import FitResult, fit_model
from attofano.measured.reading import measurement
from attofano.schema import parse
from attofano.spectra import Spectrogram
from attofano.storage.parameters import ParameterSource, as_parameters


def read_measurement(file: str | Path, **keys: Any) -> Spectrogram:
    """Read a measured scan. The keys are those of a measurement in a study file."""
    return measurement.read_measurement(parse(Source, {"file": file, **keys}, str(file)))


def fit(data: Spectrogram, *, parameters: ParameterSource = "helium", **keys: Any) -> FitResult:
    """Fit the model to a spectrogram. The keys are those under `fit` in a study file."""
    settings, loaded = parse(FitSettings, keys, "fit"), as_parameters(parameters)
    with naming("fit"):
        return fit_model(data, settings, loaded)
