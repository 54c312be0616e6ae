"""The figures of a measurement and of its fit."""

from pathlib import Path

from attofano.figures.style import save_figure
from attofano.measured.figures import fit_figure, measured_figure
from attofano.storage.spectrogram import load_spectrogram
from attofano.storage.tables import load_table


def measured(data: Path, phases: Path, rainbow: Path, png: Path, pdf: Path) -> None:
    figure = measured_figure(load_spectrogram(data), load_table(phases), load_table(rainbow))
    save_figure(figure, [png, pdf])


def fit(data: Path, fitted: Path, png: Path, pdf: Path) -> None:
    save_figure(fit_figure(load_spectrogram(data), load_spectrogram(fitted)), [png, pdf])
