"""Helium's levels, and hydrogen's dipoles between continuum states."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import ConnectionPatch

from attofano.arrays import Floats
from attofano.figures.style import PALETTE, new_figure
from attofano.units import HARTREE_EV


def level_figure(
    bound: pd.DataFrame, resonances: pd.DataFrame, thresholds: tuple[float, float]
) -> Figure:
    """Helium's computed levels, with the couplings that the paper's model keeps."""
    figure = new_figure(8, 8)
    upper, lower = figure.subplots(2, sharex=True, height_ratios=[2.2, 1])
    ground = bound["energy_au"].min()
    places: dict[str, tuple[Axes, tuple[float, float]]] = {}
    columns = {"1Se": 0, "1Po": 1, "1De": 2}
    for axes, table, key in ((upper, resonances, "label"), (lower, bound, "state")):
        for level in table[table["symmetry"].isin(columns)].to_dict("records"):
            column, height = columns[level["symmetry"]], (level["energy_au"] - ground) * HARTREE_EV
            named = level[key] in ("1s2", "1s2p", "sp2+", "sp3+", "2p2_1S", "2s2_1S", "2p2_1D")
            axes.hlines(
                height,
                column - 0.25,
                column + 0.25,
                "k" if named else "0.55",
                linewidth=2 if named else 0.7,
            )
            if named:
                places[level[key]] = axes, (column, height)
                axes.annotate(
                    level[key].replace("_", " "),
                    (column - 0.25, height),
                    (0, -11),
                    textcoords="offset points",
                )
    first, second = ((threshold - ground) * HARTREE_EV for threshold in thresholds)
    for axes, top in ((upper, 66.3), (lower, 29)):
        for column in columns.values():
            axes.fill_between(
                [column - 0.3, column + 0.3], first, top, color=PALETTE[5], alpha=0.25, linewidth=0
            )
    for axes, height, label in ((upper, second, "He⁺ N = 2"), (lower, first, "He⁺ N = 1")):
        axes.axhline(height, color="0.3", linestyle="--", linewidth=0.8)
        axes.annotate(label, (2.32, height), (0, 3), textcoords="offset points")
    xuv, infrared = PALETTE[3], PALETTE[1]
    arrows = [("1s2", name, xuv) for name in ("1s2p", "sp2+", "sp3+")]
    arrows += [("1s2p", "2p2_1S", xuv), ("sp2+", "2p2_1S", infrared), ("sp3+", "2p2_1S", infrared)]
    for name in ("sp2+", "sp3+"):
        for column in (0, 2):
            places[f"{name}{column}"] = (
                upper,
                (column + 0.2 * (1 - column), places[name][1][1] - 1.467),
            )
            arrows.append((name, f"{name}{column}", infrared))
    for start, end, colour in arrows:
        (start_axes, origin), (end_axes, target) = places[start], places[end]
        figure.add_artist(
            ConnectionPatch(
                origin,
                target,
                start_axes.transData,
                end_axes.transData,
                arrowstyle="->",
                color=colour,
                in_layout=False,
            )
        )
    upper.plot([], color=xuv, label="XUV")
    upper.plot([], color=infrared, label="IR")
    upper.legend(frameon=False, loc="lower right")
    upper.set(ylim=(56.5, 66.3), title="Helium: computed levels, with the continua shaded")
    lower.set(ylim=(-3, 29), xlim=(-0.5, 2.75))
    lower.set_xticks(list(columns.values()), ["$^1$S$^e$", "$^1$P$^o$", "$^1$D$^e$"])
    figure.supylabel("Energy above the ground state (eV)")
    return figure


def continuum_dipole_figure(initial: Floats, final: Floats, moduli: Floats) -> Figure:
    """`moduli` has the shape (final energies, initial energies)."""
    figure = new_figure(7, 4.5)
    axes = figure.subplots()
    for energy, curve, colour, dashes in zip(
        initial, np.transpose(moduli), PALETTE, ("-", "--", "-."), strict=False
    ):
        axes.semilogy(final, curve, dashes, color=colour, label=f"s at {energy:g} hartree")
    axes.set(
        xlabel="Energy of the p state (hartree)", ylabel="|⟨p‖momentum‖s⟩| (a.u.)", title="Hydrogen"
    )
    axes.legend(frameon=False)
    return figure
