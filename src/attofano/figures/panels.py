"""Panels that several figures are made of."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import CenteredNorm, Normalize, PowerNorm
from matplotlib.figure import FigureBase

from attofano.analysis.bands import band_mask, orders_within
from attofano.arrays import Floats
from attofano.figures.style import DIVERGING, SEQUENTIAL, line_style
from attofano.spectra import Spectrogram, axis_unit, bin_edges

Spectra = Mapping[str, Spectrogram]
"""The spectrograms of one scan, by method."""

_MOST_CELLS = 1500


def first_setting(spectra: Spectra) -> tuple[dict[str, Spectrogram], str]:
    """Fix scanned pulse parameters at their first values, sort the axes, and say what was fixed."""
    varied = list(next(iter(spectra.values())).axes.items())[:-3]
    title = ", ".join(f"{name} = {axis[0]:g} {axis_unit(name)}" for name, axis in varied)
    return {
        method: _ascending(each.at((0,) * len(varied))) for method, each in spectra.items()
    }, title


def _ascending(spectrogram: Spectrogram) -> Spectrogram:
    if all((np.diff(axis) >= 0).all() for axis in spectrogram.axes.values()):
        return spectrogram
    index: tuple[Any, ...] = np.ix_(*(np.argsort(axis) for axis in spectrogram.axes.values()))
    return replace(
        spectrogram,
        axes={name: np.sort(axis) for name, axis in spectrogram.axes.items()},
        spectrum=spectrogram.spectrum[index],
        amplitudes=None if spectrogram.amplitudes is None else spectrogram.amplitudes[:, *index],
    )


def reference_of(methods: Mapping[str, object]) -> str:
    """Return the most exact of the methods."""
    ranking = "measured", "tdse", "perturbative", "refined", "model", *methods
    return next(method for method in ranking if method in methods)


def strongest_sidebands(spectrogram: Spectrogram, most: int = 4) -> list[int]:
    orders = [order for order in orders_within(spectrogram) if order % 2 == 0]
    orders.sort(key=lambda order: -np.max(spectrogram.spectrum * band_mask(spectrogram, order)))
    return sorted(orders[:most])


def band_peaks(spectrogram: Spectrogram) -> Floats:
    """Return, for each point, the peak of the band that holds it: the scale for its residual."""
    peak = spectrogram.spectrum.max()
    scales = np.full(
        (len(spectrogram.ir_photon_energy_ev), 1, len(spectrogram.electron_energy_ev)), peak
    )
    for order in orders_within(spectrogram, margin=0):
        mask = band_mask(spectrogram, order)
        scales[mask] = max(np.max(spectrogram.spectrum * mask), 1e-4 * peak)
    return np.asarray(np.maximum(scales, 1e-300))


def sideband_scale(spectrogram: Spectrogram) -> Normalize:
    """Span the sidebands, short of any narrow line in them. The harmonics then saturate."""
    spectrum = spectrogram.spectrum
    tops = [
        np.quantile(spectrum[np.broadcast_to(band_mask(spectrogram, order), spectrum.shape)], 0.998)
        for order in strongest_sidebands(spectrogram)
        if band_mask(spectrogram, order).any()
    ]
    return PowerNorm(0.6, 0, max(*(tops or [spectrum.max()]), 1e-4 * spectrum.max(), 1e-300))


def residual_scale(residuals: Sequence[Floats]) -> CenteredNorm:
    return CenteredNorm(
        0, max([1e-12, *(float(np.quantile(np.abs(each), 0.999)) for each in residuals)])
    )


def image(
    axes: Axes, across: Floats, up: Floats, values: Floats, norm: Normalize
) -> ScalarMappable:
    """Draw values of shape (across, up). A fine axis is averaged in groups, not subsampled."""
    grid = [across, up]
    for dimension, axis in enumerate(grid):
        starts = np.arange(0, len(axis), -(-len(axis) // _MOST_CELLS))
        sizes = np.diff([*starts, len(axis)])
        grid[dimension] = np.add.reduceat(axis, starts) / sizes
        values = np.add.reduceat(values, starts, dimension) / np.expand_dims(sizes, 1 - dimension)
    colours = DIVERGING if isinstance(norm, CenteredNorm) else SEQUENTIAL
    if min(values.shape) > 1 and all(np.diff(axis).min() > 0 for axis in grid):
        return axes.pcolorfast(*map(bin_edges, grid), values.T, norm=norm, cmap=colours)
    return axes.pcolormesh(
        *grid, values.T, norm=norm, cmap=colours, shading="nearest", rasterized=True
    )


def compared(
    figure: FigureBase,
    columns: Mapping[str, Mapping[str, Floats]],
    across: Floats | Sequence[Floats],
    labels: tuple[str, str],
    unit: str | None = None,
) -> Sequence[Axes]:
    """Draw one column of curves per title, with their differences from the reference below.

    `across` is one axis for all columns, or one for each. Without a `unit`, the differences are
    in per cent of the reference's peak. Returns the upper axes.
    """
    several = len(next(iter(columns.values()))) > 1
    grid = figure.subplots(
        1 + several,
        len(columns),
        sharex="col",
        squeeze=False,
        height_ratios=[2.4, 1][: 1 + several],
    )
    shared = [across] * len(columns) if isinstance(across, np.ndarray) else across
    for axes, points, (title, curves) in zip(grid.T, shared, columns.items(), strict=True):
        reference = reference_of(curves)
        scale = 1 if unit is not None else 100 / max(np.nanmax(np.abs(curves[reference])), 1e-300)
        for method, curve in curves.items():
            style = line_style(method) | {"marker": "." if len(points) < 20 else None}
            axes[0].plot(points, curve, **style)
            if method != reference:
                axes[1].plot(points, (curve - curves[reference]) * scale, **style)
        axes[0].set_title(title, fontsize="medium", y=1, pad=15)
        axes[-1].set_xlabel(labels[0])
        if several:
            axes[1].axhline(0, color="0.65", linewidth=0.8, zorder=0)
    grid[0, 0].set_ylabel(labels[1])
    if several:
        grid[1, 0].set_ylabel(f"Residual\n({'% of peak' if unit is None else unit})")
    return list(grid[0])
