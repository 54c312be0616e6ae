"""The calibration's runs, with both forms of the model on top."""

from collections.abc import Mapping
from typing import get_args

import numpy as np
from matplotlib.figure import Figure

from attofano.calibration.outline import AtomOutline
from attofano.calibration.stage import Target
from attofano.figures.panels import compared
from attofano.figures.style import ENERGY, legend_below, new_figure
from attofano.model.parameters import Form, Parameters
from attofano.spectra import Spectrogram


def calibration_figure(
    outline: AtomOutline, runs: Mapping[str, Spectrogram], parameters: Parameters, ir_ev: float
) -> Figure:
    """The paper's four panels, or two where the atom has no resonances."""
    panels = {"(a) XUV alone, off resonance": ("scale", outline.window_ev)}
    if bright := outline.intermediate():
        name, line = next(iter(bright.items()))
        lower = line.energy_ev - ir_ev
        panels[f"(b) XUV alone, on {name}"] = (
            f"line_{name}",
            (line.energy_ev - 0.5, line.energy_ev + 0.5),
        )
        panels[f"(c) Separated pulses, below {name}"] = (f"beta_{name}", (lower - 0.6, lower + 0.6))
        for final, target in outline.final().items():
            near = target.energy_ev - 8 * target.width_ev, target.energy_ev + 8 * target.width_ev
            panels[f"(d) Separated pulses, {name} to {final}"] = (f"link_{name}_{final}", near)
    else:
        panels["(b) Overlapping pulses"] = ("background", outline.window_ev)
    columns, energies = {}, []
    for title, (run, within) in panels.items():
        data = Target(runs[run], within)
        waves = {"tdse": data.waves} | {
            form: data.predicted(parameters.of(form), form) for form in get_args(Form)
        }
        columns[title] = {
            method: np.sum(np.abs(wave[:, 0, 0]) ** 2, axis=0) for method, wave in waves.items()
        }
        energies.append(data.energies_ev)
    figure = new_figure(3.6 * len(columns) + 0.8, 4.8)
    legend_below(figure, compared(figure, columns, energies, (ENERGY, "dP/dE (1/eV)"))[0])
    return figure
