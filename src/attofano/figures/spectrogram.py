"""Spectra against delay, IR photon energy and a scanned pulse parameter."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from attofano.analysis.bands import band_name, band_yield
from attofano.figures.panels import (
    Spectra,
    band_peaks,
    compared,
    first_setting,
    image,
    reference_of,
    residual_scale,
    sideband_scale,
    strongest_sidebands,
)
from attofano.figures.style import (
    DELAY,
    ENERGY,
    IR_PHOTON,
    legend_below,
    method_label,
    new_figure,
)
from attofano.spectra import axis_unit

_SPECTRUM = "dP/dE (1/eV)"
_RESIDUAL = "Difference (% of the band's peak)"


def spectrogram_figure(spectra: Spectra) -> Figure:
    """Each method over delay and energy, its residual, and the integrated sidebands."""
    spectra, fixed = first_setting(spectra)
    name = reference_of(spectra)
    reference = spectra[name]
    delays, energies, photon = (
        reference.delay_fs,
        reference.electron_energy_ev,
        reference.ir_photon_energy_ev[0],
    )
    title = ", ".join(filter(None, [fixed, f"IR photon energy {photon:.4g} eV" if photon else ""]))
    if len(delays) == 1:
        figure = new_figure(8, 5)
        curves = {method: each.spectrum[0, 0] for method, each in spectra.items()}
        legend_below(figure, compared(figure, {title: curves}, energies, (ENERGY, _SPECTRUM))[0])
        return figure
    rows, sidebands = min(len(spectra), 2), strongest_sidebands(reference)
    heights = [3.2 * rows, 3.6][: 1 + bool(sidebands)]
    figure = new_figure(max(3.1 * len(spectra) + 1.5, 9), sum(heights) + 0.4)
    figure.suptitle(title)
    parts = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    grid = parts[0].subplots(rows, len(spectra), sharex=True, sharey=True, squeeze=False)
    residuals = {
        method: 100 * ((each.spectrum - reference.spectrum) / band_peaks(reference))[0]
        for method, each in spectra.items()
        if method != name
    }
    scale, error_scale = sideband_scale(reference), residual_scale(list(residuals.values()))
    for axes, method in zip(grid.T, (name, *residuals), strict=True):
        shown = image(axes[0], delays, energies, spectra[method].spectrum[0], scale)
        axes[0].set_title(method_label(method), y=1)  # with no y, the layout takes far longer
        if method in residuals:
            errors = image(axes[1], delays, energies, residuals[method], error_scale)
            axes[1].set_title(f"{method_label(method)} − {method_label(name)}", y=1)
            axes[1].set_xlabel(DELAY)
    grid[0, 0].set(xlabel=DELAY, ylabel=ENERGY)
    grid[0, 0].tick_params(labelbottom=True)
    parts[0].colorbar(shown, ax=grid[0], label=_SPECTRUM, extend="max")
    if residuals:
        grid[1, 0].set_axis_off()
        grid[1, 1].set_ylabel(ENERGY, in_layout=False)
        grid[1, 1].tick_params(labelleft=True)
        parts[0].colorbar(errors, ax=grid[1], label=_RESIDUAL, extend="both")
    if sidebands:
        yields = {
            band_name(n): {m: band_yield(s, n)[0] for m, s in spectra.items()} for n in sidebands
        }
        legend_below(figure, compared(parts[1], yields, delays, (DELAY, "Probability"))[0])
    return figure


def frequency_figure(spectra: Spectra) -> Figure:
    """Each method over IR photon energy and electron energy at up to five delays, and residuals."""
    spectra, fixed = first_setting(spectra)
    name = reference_of(spectra)
    reference = spectra[name]
    chosen = np.unique(np.linspace(0, len(reference.delay_fs) - 1, 5).round().astype(int))
    others = [method for method in spectra if method != name]
    maps = {method_label(method): spectra[method].spectrum for method in (name, *others)}
    residuals = {
        f"{method_label(m)}\n− {method_label(name)}": 100
        * (spectra[m].spectrum - reference.spectrum)
        / band_peaks(reference)
        for m in others
    }
    count = len(maps) + len(residuals)
    figure = new_figure(2.2 * len(chosen) + 2.5, 2.0 * count + 1)
    figure.suptitle(fixed)
    grid = figure.subplots(count, len(chosen), sharex=True, sharey=True, squeeze=False)
    for rows, group, scale, label in (
        (grid[: len(maps)], maps, sideband_scale(reference), _SPECTRUM),
        (grid[len(maps) :], residuals, residual_scale(list(residuals.values())), _RESIDUAL),
    ):
        for row, (title, values) in zip(rows, group.items(), strict=True):
            row[0].set_ylabel(title)
            for axes, index in zip(row, chosen, strict=True):
                shown = image(
                    axes,
                    reference.ir_photon_energy_ev,
                    reference.electron_energy_ev,
                    values[:, index],
                    scale,
                )
        if group:
            figure.colorbar(
                shown,
                ax=rows,
                label=label,
                aspect=12 * len(group),
                extend="max" if group is maps else "both",
            )
    for axes in grid[:-1].flat:  # the layout would measure each tick of each panel
        axes.xaxis.set_visible(False)
    for axes in grid[:, 1:].flat:
        axes.yaxis.set_visible(False)
    for axes, index in zip(grid[0], chosen, strict=True):
        axes.set_title(f"Delay {reference.delay_fs[index]:.3g} fs", fontsize="medium", y=1)
    figure.supxlabel(IR_PHOTON)
    figure.supylabel(ENERGY)
    return figure


def yields_figure(spectra: Spectra) -> Figure:
    """Mean sideband yields, or else the total, against the first scanned pulse parameter."""
    reference = spectra[reference_of(spectra)]
    name, axis = next(iter(reference.axes.items()))
    rest: tuple[Any, ...] = (slice(None), *(0,) * (len(reference.axes) - 3))
    columns = {
        band_name(order): {m: band_yield(s, order)[rest].mean(axis=-1) for m, s in spectra.items()}
        for order in strongest_sidebands(reference)
    }
    energies = reference.electron_energy_ev
    total = {
        m: np.abs(np.trapezoid(s.spectrum[rest], energies)).mean(axis=-1)
        for m, s in spectra.items()
    }
    columns["All energies"] = total
    figure = new_figure(3.1 * len(columns) + 1.5, 4.5)
    upper = compared(
        figure, columns, axis, (f"{name} ({axis_unit(name)})", "Probability, mean over delays")
    )
    if axis.min() > 0 and axis.max() > 30 * axis.min():
        for axes in upper:
            axes.set_xscale("log")
    legend_below(figure, upper[0])
    return figure


def series_figure(spectra: Spectra) -> Figure:
    """The spectrum at up to five values of the first scanned pulse parameter."""
    reference = spectra[reference_of(spectra)]
    name, axis = next(iter(reference.axes.items()))
    rest = (0,) * (len(reference.axes) - 2)
    ascending = np.argsort(reference.electron_energy_ev)
    columns = {
        f"{axis[index]:g} {axis_unit(name)}": {
            m: s.spectrum[index, *rest][ascending] for m, s in spectra.items()
        }
        for index in np.unique(np.linspace(0, len(axis) - 1, 5).round().astype(int))
    }
    figure = new_figure(3.1 * len(columns) + 1.5, 4.8)
    figure.suptitle(f"{name}, at a delay of {reference.delay_fs[0]:g} fs")
    energies = reference.electron_energy_ev[ascending]
    legend_below(figure, compared(figure, columns, energies, (ENERGY, _SPECTRUM))[0])
    return figure
