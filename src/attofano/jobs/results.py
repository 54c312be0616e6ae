"""Loading spectra for the jobs that compare them."""

from collections.abc import Iterable
from pathlib import Path

from attofano.spectra import Spectrogram
from attofano.storage.spectrogram import load_spectrogram


def by_method(paths: Iterable[Path], *, amplitudes: bool = False) -> dict[str, Spectrogram]:
    loaded = (load_spectrogram(path, amplitudes=amplitudes) for path in paths)
    return {spectrogram.method: spectrogram for spectrogram in loaded}


def by_scan(paths: list[Path], *, amplitudes: bool = False) -> dict[str, dict[str, Spectrogram]]:
    """Group files named <scan>.<method>.h5."""
    names = [path.name.partition(".")[0] for path in paths]
    return {
        scan: by_method(
            (p for p, name in zip(paths, names, strict=True) if name == scan), amplitudes=amplitudes
        )
        for scan in dict.fromkeys(names)
    }
