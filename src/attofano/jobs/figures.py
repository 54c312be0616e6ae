"""The figures of a scan, a calibration, an atom and a measurement."""

from pathlib import Path

from attofano.config.scan import Scan
from attofano.figures.angular import angular_figure
from attofano.figures.atom import cross_section_figure
from attofano.figures.calibration import calibration_figure
from attofano.figures.measured import fit_figure, measured_figure
from attofano.figures.phases import phases_figure
from attofano.figures.preview import preview_figure
from attofano.figures.spectrogram import frequency_figure, spectrogram_figure, yields_figure
from attofano.figures.style import save_figure
from attofano.figures.validity import validity_figure
from attofano.figures.wave_packet import wave_packet_figure
from attofano.jobs.results import by_method
from attofano.storage.calibration_runs import load_calibration_runs
from attofano.storage.parameters import load_parameters
from attofano.storage.spectrogram import load_spectrogram
from attofano.storage.tables import load_table

_OF_A_SCAN = {
    "spectrogram": spectrogram_figure,
    "frequency": frequency_figure,
    "phases": phases_figure,
    "yields": yields_figure,
    "angular": angular_figure,
    "wave_packet": wave_packet_figure,
}


def of_scan(kind: str, spectra: list[Path], png: Path, pdf: Path) -> None:
    loaded = by_method(spectra, amplitudes=kind in ("angular", "wave_packet"))
    save_figure(_OF_A_SCAN[kind](loaded), [png, pdf])


def preview(scan: Scan, caption: str, png: Path, pdf: Path, **_: object) -> None:
    save_figure(preview_figure(scan, caption), [png, pdf])


def calibration(
    ir_photon_energy_ev: float, runs: Path, parameters: Path, png: Path, pdf: Path
) -> None:
    survey, spectra = load_calibration_runs(runs)
    save_figure(
        calibration_figure(survey, spectra, load_parameters(parameters), ir_photon_energy_ev),
        [png, pdf],
    )


def cross_section(table: Path, png: Path, pdf: Path) -> None:
    save_figure(cross_section_figure(load_table(table)), [png, pdf])


def validity(table: Path, png: Path, pdf: Path) -> None:
    save_figure(validity_figure(load_table(table)), [png, pdf])


def measured(data: Path, phases: Path, rainbow: Path, png: Path, pdf: Path) -> None:
    save_figure(
        measured_figure(load_spectrogram(data), load_table(phases), load_table(rainbow)), [png, pdf]
    )


def fit(data: Path, fitted: Path, png: Path, pdf: Path) -> None:
    save_figure(fit_figure(load_spectrogram(data), load_spectrogram(fitted)), [png, pdf])
