"""Reading and analysing a measurement."""

from pathlib import Path

from attofano.config.measurement import Analysis
from attofano.config.source import Source
from attofano.errors import naming
from attofano.measured.phases import rainbow_table, sideband_phases
from attofano.measured.reading.measurement import read_measurement
from attofano.storage.spectrogram import load_spectrogram, save_spectrogram
from attofano.storage.tables import save_table


def read(source: Source, key: str, spectrogram: Path) -> None:
    save_spectrogram(read_measurement(source), spectrogram, key=key)


def analyse(name: str, analysis: Analysis, spectrogram: Path, phases: Path, rainbow: Path) -> None:
    data = load_spectrogram(spectrogram)
    with naming(f"measurements.{name}.analysis"):
        save_table(sideband_phases(data, **dict(analysis)), phases)
        save_table(
            rainbow_table(data, trend=analysis.trend, beat_at_omega=analysis.beat_at_omega), rainbow
        )
