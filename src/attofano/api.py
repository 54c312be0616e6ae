"""The functions behind `import attofano` that span several layers."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from attofano.atom.build import build_structure
from attofano.config.base import parse
from attofano.config.fit import FitSettings
from attofano.config.source import Source
from attofano.config.study import Method, Study
from attofano.errors import naming
from attofano.fitting.fit import FitResult, fit_model
from attofano.model.parameters import Parameters
from attofano.pipeline.work import Work
from attofano.readers import measurement
from attofano.scans.model import model_scan
from attofano.scans.perturbative import perturb_scan
from attofano.scans.tdse import make_backend, solve_scan
from attofano.spectra import Spectrogram
from attofano.storage.parameters import load_parameters

ParameterSource = Parameters | Mapping[str, Any] | str | Path


def _parameters(source: ParameterSource) -> Parameters:
    return (
        load_parameters(source)
        if isinstance(source, str | Path)
        else parse(Parameters, source, "parameters")
    )


_structure = lru_cache(maxsize=2)(build_structure)


def simulate(
    scan: Mapping[str, Any],
    method: Method = "refined",
    *,
    atom: str | Mapping[str, int] = "helium",
    parameters: ParameterSource | None = None,
    tdse: Mapping[str, Any] | None = None,
    limits: Mapping[str, float] | None = None,
) -> Spectrogram:
    """Compute one scan in this process. The arguments are those of a study file.

    `parameters` may also be a mapping or a loaded file. Without it, the model takes those shipped
    for the atom. The ab initio methods keep the last two structures that they built.
    """
    given = {
        "name": "simulate",
        "methods": method,
        "scans": {"scan": scan},
        "tdse": tdse or {},
        "limits": limits or {},
    }
    if parameters is None or method in ("tdse", "perturbative"):
        given |= {"atom": atom, "parameters": "shipped"}
    work = Work(parse(Study, given, "simulate"), "simulate")
    own = work.scans["scan"]
    if method == "model" or method == "refined":
        source = parameters or own.parameters
        assert source is not None
        return model_scan(
            _parameters(source).of(method), method, own.scan, amplitudes=own.amplitudes
        )
    assert own.plan is not None
    structure = _structure(own.plan.atom, own.plan.basis)
    if method == "perturbative":
        return perturb_scan(structure, own.plan, own.scan)
    return solve_scan(
        structure, own.plan, own.scan, make_backend("auto"), work.propagations["scan"].block
    )


def read_measurement(file: str | Path, **keys: Any) -> Spectrogram:
    """Read a measured scan. The keys are those of a measurement in a study file."""
    return measurement.read_measurement(parse(Source, {"file": file, **keys}, str(file)))


def fit(data: Spectrogram, *, parameters: ParameterSource = "helium", **keys: Any) -> FitResult:
    """Fit the model to a spectrogram. The keys are those under `fit` in a study file."""
    settings, loaded = parse(FitSettings, keys, "fit"), _parameters(parameters)
    with naming("fit"):
        return fit_model(data, settings, loaded)
