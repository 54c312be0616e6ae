"""Least squares or Poisson likelihood, through lmfit."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace

import lmfit
import numpy as np
import pandas as pd
from scipy.special import xlogy

from attofano.arrays import Floats
from attofano.config.fit import FitSettings
from attofano.errors import InputError, ValidityWarning
from attofano.measured.fitting.detector import Detector
from attofano.measured.fitting.experiment import Experiment, bounds_of, concerns, starting_point
from attofano.measured.fitting.uncertainty import report
from attofano.model.parameters import Parameters
from attofano.spectra import Spectrogram, bin_edges

_STEP = 1e-6


@dataclass(frozen=True)
class FitResult:
    """estimates: one row per varied path, with value, uncertainty, determined and remark.

    correlations: between the varied paths. spectrogram: the fit, on the axes of the data.
    parameters: the model's parameters at the best fit.
    reduced_chi_square: Pearson's under Poisson noise, else the variance of the residuals.
    """

    estimates: pd.DataFrame
    correlations: pd.DataFrame
    spectrogram: Spectrogram
    parameters: Parameters
    reduced_chi_square: float
    converged: bool


def fit_model(data: Spectrogram, settings: FitSettings, parameters: Parameters) -> FitResult:
    """Fit the model to a spectrogram with one IR photon energy and ascending electron energies."""
    energies = data.electron_energy_ev
    if data.spectrum.shape[:-2] != (1,) or not (np.diff(energies) > 0).all():
        raise InputError("a fit needs one IR photon energy and ascending electron energies")
    edges = bin_edges(energies)
    widths = np.array(data.settings.get("bin_width_ev", np.diff(edges)))
    counts, poisson = data.spectrum[0] * widths, settings.noise == "poisson"
    if poisson and counts.min() < 0:
        raise InputError("noise: the data go negative, so they are not counts; use uniform")
    if counts.size <= len(settings.vary):
        raise InputError(f"vary: {counts.size} points cannot fix {len(settings.vary)} parameters")
    start = starting_point(settings, parameters, float(data.ir_photon_energy_ev[0]))
    detector = Detector(
        start, settings.method, data.delay_fs, energies - widths / 2, energies + widths / 2
    )
    if start.instrument.scale is None:
        start = start.with_numbers(
            {"instrument.scale": _matching_scale(start, detector, counts, widths)}
        )
    paths = list(settings.vary)

    def changed(values: Floats) -> Experiment:
        return start.with_numbers(dict(zip(paths, values.tolist(), strict=True)))

    def expected(values: Floats) -> Floats:
        experiment = changed(values)
        instrument = experiment.instrument
        signal = (instrument.scale or 1.0) * detector.signal(experiment)
        return np.asarray((signal + instrument.background) * widths)

    def residual(values: Floats) -> Floats:
        model = expected(values)
        return (
            _deviance(model, counts) if poisson else (model - counts) / np.abs(counts).max()
        ).ravel()

    bounds = np.array([bounds_of(path, varied) for path, varied in settings.vary.items()])
    values, converged = _minimise(
        residual, np.array([start.number(path) for path in paths], float), bounds
    )
    model = expected(values)
    deviations = np.sqrt(np.maximum(model, 1e-9)) if poisson else np.ones_like(model)
    # Nearly empty bins say nothing about the quality of a fit.
    used = model > 1 if poisson and np.sum(model > 1) > len(paths) else np.ones(model.shape, bool)
    chi_square = float(
        np.sum(((model - counts) / deviations)[used] ** 2) / (used.sum() - len(paths))
    )
    jacobian = _jacobian(expected, values, model, bounds[:, 1]) / deviations.reshape(-1, 1)
    estimates, correlations = report(
        paths, values, jacobian / (1 if poisson else np.sqrt(chi_square) or 1), bounds
    )
    best = changed(values)
    updated = parameters.model_copy(update={settings.method: best.atom})
    doubts = concerns(best, settings.method, updated, data)
    doubts += ["the fit did not converge; try other starting values"] * (not converged)
    remarks = estimates["remark"][~estimates["determined"]]
    doubts += [f"{path} is not determined: {remark}" for path, remark in remarks.items()]
    for text in doubts:
        warnings.warn(text, ValidityWarning, stacklevel=3)
    fitted = replace(
        data,
        spectrum=(model / widths)[None],
        method="fit",
        amplitudes=None,
        channels=(),
        settings={
            "method": settings.method,
            "reduced_chi_square": chi_square,
            "converged": converged,
            "warnings": doubts,
        }
        | best.model_dump(mode="json"),
    )
    return FitResult(estimates, correlations, fitted, updated, chi_square, converged)


def _matching_scale(start: Experiment, detector: Detector, counts: Floats, widths: Floats) -> float:
    predicted = float(np.sum(detector.signal(start) * widths))
    if not predicted > 1e-100:
        raise InputError("pump: these pulses give no electrons at the measured energies")
    return float(np.sum(np.abs(counts - start.instrument.background * widths))) / predicted


def _deviance(model: Floats, counts: Floats) -> Floats:
    """Residuals whose squares add up to −2 ln of the Poisson likelihood ratio."""
    model = np.maximum(model, 1e-9)
    squares = 2 * (model - counts + xlogy(counts, counts / model))
    return np.asarray(np.sign(model - counts) * np.sqrt(np.maximum(squares, 0)))


def _minimise(
    residual: Callable[[Floats], Floats], values: Floats, bounds: Floats
) -> tuple[Floats, bool]:
    # Each parameter is 1 at the start, and moves in units of its own size, so one step suits all.
    sizes = _sizes(values)
    free = lmfit.Parameters()
    for index, (low, high) in enumerate(1 + (bounds - values[:, None]) / sizes[:, None]):
        free.add(f"p{index}", 1.0, min=low, max=high)

    def restored(scaled: lmfit.Parameters) -> Floats:
        moved = values + sizes * (np.array([each.value for each in scaled.values()]) - 1)
        return np.asarray(np.clip(moved, *bounds.T))

    result = lmfit.minimize(
        lambda scaled: residual(restored(scaled)),
        free,
        method="least_squares",
        x_scale="jac",
        diff_step=_STEP / 10,
        ftol=1e-7,
        max_nfev=60 * (len(values) + 1),
    )
    return restored(result.params), bool(result.success)


def _sizes(values: Floats) -> Floats:
    return np.where(values == 0, 1.0, np.abs(values))


def _jacobian(
    expected: Callable[[Floats], Floats], values: Floats, model: Floats, highest: Floats
) -> Floats:
    steps = _STEP * np.maximum(np.abs(values), 1e-2)
    steps[values + steps > highest] *= -1
    return np.transpose(
        [(expected(values + move) - model).ravel() / move.sum() for move in np.diag(steps)]
    )
