"""The field-free atom."""

import pandas as pd
from matplotlib.figure import Figure

from attofano.figures.style import PALETTE, new_figure


def cross_section_figure(table: pd.DataFrame) -> Figure:
    figure = new_figure(8, 5)
    upper, lower = figure.subplots(2, sharex=True, height_ratios=[2.4, 1])
    photons = table["photon_energy_ev"]
    upper.plot(photons, table["velocity_mb"], color="0.65", linewidth=3, label="Velocity gauge")
    upper.plot(photons, table["length_mb"], color=PALETTE[0], linewidth=0.9, label="Length gauge")
    upper.set(ylabel="Cross section (Mb)", ylim=(0, None))
    upper.legend(frameon=False)
    difference = 100 * (table["length_mb"] - table["velocity_mb"]) / table["velocity_mb"].median()
    lower.plot(photons, difference, color=PALETTE[0], linewidth=0.9)
    lower.set(xlabel="Photon energy (eV)", ylabel="Length − velocity\n(% of median)")
    return figure
