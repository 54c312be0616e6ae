"""The error of each cheap method over the probe's intensity and duration."""

import numpy as np
import pandas as pd
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from attofano.figures.style import SEQUENTIAL, method_label, new_figure, notice

_INTENSITY, _DURATION = "probe.intensity_w_cm2", "probe.fwhm_fs"


def validity_figure(table: pd.DataFrame) -> Figure:
    """The largest relative L2 error among the sidebands."""
    sidebands = (
        table[table["band"].str.startswith("SB")]
        .fillna({_DURATION: 0})
        .dropna(subset="relative_l2")
    )
    methods = list(dict.fromkeys(sidebands["method"]))
    if not methods:
        return notice("These scans hold no sideband.")
    figure = new_figure(4.4 * len(methods) + 1, 1.8 + 0.55 * sidebands[_DURATION].nunique())
    grid = figure.subplots(1, len(methods), squeeze=False, sharey=True)[0]
    for axes, method in zip(grid, methods, strict=True):
        rows = sidebands[sidebands["method"] == method]
        errors = 100 * rows.pivot_table("relative_l2", _DURATION, _INTENSITY, aggfunc="max")
        shown = axes.pcolormesh(errors, norm=LogNorm(0.1, 100), cmap=SEQUENTIAL)
        for (row, column), error in np.ndenumerate(errors.to_numpy()):
            if np.isfinite(error):
                text = f"{error:.2g}" if error < 99 else f"{error:.0f}"
                axes.text(
                    column + 0.5,
                    row + 0.5,
                    text,
                    ha="center",
                    va="center",
                    color="k" if error > 5 else "w",
                )
        axes.set_xticks(
            np.arange(errors.shape[1]) + 0.5,
            [f"{v:.0e}".replace("e+0", "e").replace("e+", "e") for v in errors.columns],
        )
        axes.set_yticks(np.arange(errors.shape[0]) + 0.5, [f"{v:g}" for v in errors.index])
        axes.set(xlabel="IR intensity (W/cm²)", title=method_label(method))
    grid[0].set_ylabel("Probe FWHM (fs)")
    figure.colorbar(shown, ax=grid, label="Error against TDSE (%)")
    return figure
