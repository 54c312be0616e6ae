"""The resonant factor in the complex plane."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from attofano.figures.style import PALETTE, new_figure
from attofano.model.resonant_factor import finite_pulse_factor, resonant_factor

_REDUCED = "Reduced detuning ε"
_DASHES = ("-", "--", "-.", ":")


def _complex_plane(axes: Axes, title: str) -> None:
    axes.axhline(0, color="0.8", linewidth=0.8, zorder=0)
    axes.axvline(0, color="0.8", linewidth=0.8, zorder=0)
    axes.set(xlabel="Real part", ylabel="Imaginary part", title=title)
    axes.set_aspect("equal", adjustable="datalim")


def fano_circles_figure() -> Figure:
    figure = new_figure(11, 3.9)
    reduced, marked = np.tan(np.linspace(-1.57, 1.57, 401)), np.array([-3.0, -1, 0, 1, 3])
    for axes, q in zip(figure.subplots(1, 3), (0, 0.5, 1), strict=True):
        circle = resonant_factor(reduced, q)
        axes.plot(circle.real, circle.imag, color=PALETTE[0])
        for epsilon, point in zip(marked, resonant_factor(marked, q), strict=True):
            axes.plot(point.real, point.imag, "o", color=PALETTE[1])
            axes.annotate(
                f"ε = {epsilon:g}", (point.real, point.imag), (5, 4), textcoords="offset points"
            )
        _complex_plane(axes, f"(ε + q)/(ε + i), q = {q:g}")
        axes.margins(0.18)
    return figure


def resonant_phase_figure() -> Figure:
    figure = new_figure(7, 4.5)
    axes, reduced = figure.subplots(), np.linspace(-10, 10, 4000)
    curves = {
        "q → ∞": np.angle(-1 / (reduced + 1j)),
        "q = 1, γ = 0": np.angle(resonant_factor(reduced, 1)),
        "q = 1, γ = 0.2": np.unwrap(np.angle(resonant_factor(reduced, 1, 0.2))),
        "q = 1, γ = −0.2": np.unwrap(np.angle(resonant_factor(reduced, 1, -0.2))),
    }
    for (label, phase), colour, dashes in zip(curves.items(), PALETTE, _DASHES, strict=False):
        axes.plot(reduced, phase / np.pi, dashes, color=colour, label=label)
    axes.set(xlabel=_REDUCED, ylabel="Phase of the resonant factor (π rad)")
    axes.legend(frameon=False)
    return figure


def finite_pulse_figure() -> Figure:
    figure = new_figure(13, 6.5)
    reduced = np.sinh(np.linspace(-1, 1, 2000) * np.arcsinh(30))
    cases = ((20, 0), (1, 0), (1, 0.2), (1, -0.2))
    for (upper, lower), (q, gamma), letters in zip(
        figure.subplots(2, 4).T, cases, ("ae", "bf", "cg", "dh"), strict=True
    ):
        factors = {"∞": resonant_factor(reduced, q, gamma)}
        factors |= {
            f"{length:g}": finite_pulse_factor(reduced, q, gamma, length) for length in (2, 1, 0.5)
        }
        for (label, factor), colour, dashes in zip(factors.items(), PALETTE, _DASHES, strict=False):
            upper.plot(factor.real, factor.imag, dashes, color=colour, label=f"$σ_tΓ$ = {label}")
            phase = np.angle(factor) if gamma == 0 and q == 1 else np.unwrap(np.angle(factor))
            lower.plot(reduced, phase / np.pi, dashes, color=colour)
        _complex_plane(upper, f"({letters[0]}) q = {q}, γ = {gamma}")
        lower.set(xlabel=_REDUCED, ylabel="Phase (π rad)", title=f"({letters[1]})")
    figure.legend(
        *upper.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False
    )
    return figure
