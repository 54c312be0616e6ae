"""Pulses' spectra and tables of harmonics, read once for each state of their file."""

from functools import lru_cache
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from attofano.arrays import Floats
from attofano.config.source import FileOptions
from attofano.errors import InputError
from attofano.pulses.sampled import Sampled
from attofano.pulses.spectral import from_spectrum
from attofano.readers.files import read_bytes
from attofano.readers.table import parse_table
from attofano.schema import Section
from attofano.units import EV_NM, HARTREE_EV

_FEWEST_POINTS = 5


class PulseFile(NamedTuple):
    """All that decides which numbers are read. It holds the bytes, so no cache can go stale."""

    path: Path
    contents: bytes
    columns: tuple[tuple[str, int | str], ...]
    decimal_mark: str | None

    @classmethod
    def load(cls, path: Path, columns: Section, options: FileOptions) -> Self:
        wanted = tuple(columns.model_dump(exclude_none=True).items())
        return cls(path, read_bytes(path, options.max_size_mb), wanted, options.decimal_mark)

    def numbers(self) -> dict[str, Floats]:
        """Return the columns by their keys, sorted by the first, which must not repeat."""
        wanted = dict(self.columns)
        table = parse_table(self.contents, self.path, self.decimal_mark)
        values = table.columns(wanted)
        order = np.argsort(values[0], kind="stable")
        values, key = values[:, order], self.columns[0][0]
        for faults, cause in (
            (values[0] <= 0, "must be above 0"),
            (np.diff(values[0], prepend=0) == 0, "is given twice; keep one row"),
        ):
            if faults.any():
                at = int(faults.argmax())
                line = table.body[order[at]].number
                raise InputError(f"{self.path}: line {line}: {key} {values[0, at]:g} {cause}")
        if values[1].max() <= 0:
            raise InputError(f"{self.path}: columns.intensity: no value is above 0")
        return dict(zip(wanted, values, strict=True))


@lru_cache(maxsize=16)
def read_pulse(file: PulseFile, noise_floor: float, phase_sign: int) -> Sampled:
    """Return the pulse of `from_spectrum`, given intensity per nm or per eV as the axis is.

    S(ν) = S(λ) λ²/(2πc). The noise floor is relative to the peak of the file's own column.
    """
    table = file.numbers()
    intensity = table["intensity"] / table["intensity"].max()
    phase = phase_sign * table.get("phase_rad", np.zeros_like(intensity))
    if np.ptp(phase) < 2 * np.pi + 0.01:
        phase = np.unwrap(phase)
    if "wavelength_nm" in table:
        energies, jacobian = EV_NM / table["wavelength_nm"], table["wavelength_nm"] ** 2
    else:
        energies, jacobian = table["photon_energy_ev"], np.ones_like(intensity)
    frequencies, order = energies / HARTREE_EV, np.argsort(energies)
    above = frequencies[intensity > noise_floor]
    if len(above) < _FEWEST_POINTS:
        raise InputError(
            f"{file.path}: only {len(above)} points are above noise_floor, and a spectrum needs "
            f"{_FEWEST_POINTS}; check the columns, or lower noise_floor"
        )
    band = float(above.min()), float(above.max())
    density = intensity * jacobian
    return from_spectrum(frequencies[order], density[order], phase[order], band, noise_floor)


@lru_cache(maxsize=16)
def read_harmonics(file: PulseFile) -> tuple[tuple[int, float, float], ...]:
    """Return order, intensity and phase in radians of each harmonic whose intensity is not 0."""
    table = file.numbers()
    phases = table.get("phase_rad", np.zeros_like(table["order"]))
    rows = np.column_stack([table["order"], table["intensity"], phases]).tolist()
    for order, intensity, _ in rows:
        if not order.is_integer():
            raise InputError(f"{file.path}: columns.order: {order:g} is not a whole number")
        if intensity < 0:
            raise InputError(f"{file.path}: order {order:g} has a negative intensity; make it 0")
    return tuple((int(order), intensity, phase) for order, intensity, phase in rows if intensity)
