"""The error of each cheap method over the probe's intensity and duration, and the energy."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from attofano.figures.style import SEQUENTIAL, method_label, new_figure, notice

_INTENSITY, _DURATION, _ENERGY = "probe.intensity_w_cm2", "probe.fwhm_fs", "electron_energy_ev"
_ENERGY_EDGES_EV = (6, 20)


def validity_figure(table: pd.DataFrame) -> Figure:
    """The largest relative L2 error among the sidebands, with a row for each range of energy."""
    sidebands = (
        table[table["band"].str.startswith("SB")]
        .fillna({_DURATION: 0})
        .dropna(subset="relative_l2")
    )
    methods = list(dict.fromkeys(sidebands["method"]))
    if not methods:
        return notice("These scans hold no sideband.")
    ranges = [
        rows for _, rows in sidebands.groupby(np.digitize(sidebands[_ENERGY], _ENERGY_EDGES_EV))
    ]
    height = len(ranges) * (0.7 + 0.5 * sidebands[_DURATION].nunique())
    figure = new_figure(3.8 * len(methods) + 1.5, 1.1 + height)
    grid = figure.subplots(len(ranges), len(methods), squeeze=False)
    for row, bands in zip(grid, ranges[::-1], strict=True):
        span = " to ".join(dict.fromkeys(f"{e:.0f}" for e in bands[_ENERGY].agg(["min", "max"])))
        for axes, method in zip(row, methods, strict=True):
            axes.set_title(f"{method_label(method)}, {span} eV", fontsize="medium")
            if len(own := bands[bands["method"] == method]):
                shown = _draw_errors(axes, own)
        row[0].set_ylabel("Probe FWHM (fs)")
    for axes in grid[-1]:
        axes.set_xlabel("IR intensity (W/cm²)")
    figure.colorbar(shown, ax=grid, label="Error against TDSE (%)")
    return figure


def _draw_errors(axes: Axes, bands: pd.DataFrame) -> ScalarMappable:
    errors = 100 * bands.pivot_table("relative_l2", _DURATION, _INTENSITY, aggfunc="max")
    shown = axes.pcolormesh(errors, norm=LogNorm(0.1, 100), cmap=SEQUENTIAL)
    for (row, column), error in np.ndenumerate(errors.to_numpy()):
        if np.isfinite(error):
            text, colour = (
                f"{error:.2g}" if error < 99 else f"{error:.0f}",
                "k" if error > 5 else "w",
            )
            axes.text(column + 0.5, row + 0.5, text, ha="center", va="center", color=colour)
    axes.set_xticks(
        np.arange(errors.shape[1]) + 0.5,
        [f"{v:.0e}".replace("e+0", "e").replace("e+", "e") for v in errors.columns],
    )
    axes.set_yticks(np.arange(errors.shape[0]) + 0.5, [f"{v:g}" for v in errors.index])
    return shown
