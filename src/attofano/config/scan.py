"""A scan: two pulses and the axes over which they are varied."""

import itertools
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import TypeAdapter, ValidationError, model_validator

from attofano.arrays import Floats
from attofano.config.axes import Axis, Range, bounds, size, values
from attofano.config.pulses import Pulse
from attofano.errors import KeyFault
from attofano.pulses.field import Field
from attofano.schema import Section, with_numbers
from attofano.units import EV_NM, HARTREE_EV, TIME_FS

_PULSE: TypeAdapter[Pulse] = TypeAdapter(Pulse)
_AXIS: TypeAdapter[Axis] = TypeAdapter(Axis)


class PulsePair(NamedTuple):
    """The pump, and the probe at zero delay, at one point of a scan's leading axes."""

    pump: Field
    probe: Field


class Scan(Section):
    """Pump and probe over IR photon energy, delay, electron energy and any pulse parameter.

    A pulse parameter written as a list or a range moves to `vary`, under its dotted path.
    """

    pump: Pulse
    probe: Pulse | None = None
    ir_photon_energy_ev: Axis | None = None
    ir_wavelength_nm: Axis | None = None
    delay_fs: Axis = (0.0,)
    electron_energy_ev: Axis
    vary: dict[str, Axis] = {}  # noqa: RUF012

    @model_validator(mode="before")
    @classmethod
    def _lift_axes(cls, data: Any) -> Any:
        if not isinstance(data, Mapping) or not isinstance(data.get("vary", {}), Mapping):
            return data
        if not data:
            raise ValueError("the scan is empty: it needs pump and electron_energy_ev")
        vary = dict(data.get("vary", {}))
        pulses = {key: _lift(data[key], key, vary) for key in ("pump", "probe") if key in data}
        return {**data, **pulses, "vary": vary}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.ir_photon_energy_ev is not None and self.ir_wavelength_nm is not None:
            raise KeyFault("ir_wavelength_nm", "give this or ir_photon_energy_ev, not both")
        for key in ("ir_photon_energy_ev", "ir_wavelength_nm", "electron_energy_ev"):
            axis = getattr(self, key)
            if axis is not None and bounds(axis)[0] <= 0:
                raise KeyFault(key, f"must be above 0 (got {bounds(axis)[0]:g})")
        needs_ir = self.pump.needs_ir() or (self.probe is not None and self.probe.needs_ir())
        if needs_ir and self._ir_axis() == (0.0,):
            raise KeyFault("ir_photon_energy_ev", "these pulses need this or ir_wavelength_nm")
        ends = bounds(self._ir_axis())
        lowest_ir = EV_NM / ends[1] if self.ir_wavelength_nm else ends[0]
        extremes = [{path: value} for path, axis in self.vary.items() for value in bounds(axis)]
        for changes in ({}, *extremes):  # a pulse that cannot be made raises here
            for pulse in filter(None, self.pulses_with(changes)):
                pulse.field(lowest_ir)
        return self

    def _ir_axis(self) -> Range | tuple[float, ...]:
        own = self.probe.own_photon_energy_ev() if self.probe else None
        return self.ir_wavelength_nm or self.ir_photon_energy_ev or (own or 0.0,)

    def shape(self) -> tuple[int, ...]:
        """Return the length of each axis, without making the axes."""
        axes = [*self.vary.values(), self._ir_axis(), self.delay_fs, self.electron_energy_ev]
        return tuple(size(axis) for axis in axes)

    def files(self) -> tuple[Path, ...]:
        """List the user's files that the pulses read."""
        return self.pump.files() + (self.probe.files() if self.probe else ())

    def runs(self) -> int:
        """Count the spectra."""
        return math.prod(self.shape()[:-1])

    def axes(self) -> dict[str, Floats]:
        """Return the axes of the Spectrogram, in order. With no IR, its photon energy is 0."""
        ir_axis = values(self._ir_axis())
        return {path: values(axis) for path, axis in self.vary.items()} | {
            "ir_photon_energy_ev": EV_NM / ir_axis if self.ir_wavelength_nm else ir_axis,
            "delay_fs": values(self.delay_fs),
            "electron_energy_ev": values(self.electron_energy_ev),
        }

    def delays(self) -> Floats:
        """Return the delays in atomic units."""
        return values(self.delay_fs) / TIME_FS

    def energies(self) -> Floats:
        """Return the electron energies in atomic units."""
        return values(self.electron_energy_ev) / HARTREE_EV

    def pulses_with(self, changes: Mapping[str, float]) -> tuple[Pulse, Pulse | None]:
        """Return pump and probe with numbers replaced by dotted path, such as "probe.fwhm_fs"."""
        if not changes:
            return self.pump, self.probe
        data = self.model_dump(mode="json", include={"pump", "probe"})
        with_numbers(data, changes)
        try:
            probe = _PULSE.validate_python(data["probe"]) if data["probe"] else None
            return _PULSE.validate_python(data["pump"]), probe
        except ValidationError as error:
            got = ", ".join(f"{value:g}" for value in changes.values())
            raise KeyFault(", ".join(changes), f"{error.errors()[0]['msg']} (got {got})") from None

    def settings(self) -> Iterator[tuple[Pulse, Pulse | None, float]]:
        """Yield pump, probe and IR photon energy over all axes before the delay, in C order."""
        *varied, ir_axis, _, _ = self.axes().values()
        for point in itertools.product(*(np.asarray(axis).tolist() for axis in varied)):
            pump, probe = self.pulses_with(dict(zip(self.vary, point, strict=True)))
            for ir_photon_energy_ev in ir_axis.tolist():
                yield pump, probe, ir_photon_energy_ev

    def pairs(self) -> Iterator[PulsePair]:
        """Yield the fields of `settings`."""
        for pump, probe, ir in self.settings():
            yield PulsePair(pump.field(ir), probe.field(ir) if probe else Field())


def _lift(data: Any, path: str, vary: dict[str, Any]) -> Any:
    """Replace each axis below `data` by its first value, and enter it in `vary`."""
    if isinstance(data, list | tuple) and path.endswith((".pulses", ".harmonics")):
        return [_lift(item, f"{path}.{index}", vary) for index, item in enumerate(data)]
    is_range = isinstance(data, Range) or (isinstance(data, Mapping) and "start" in data)
    if "." in path and (is_range or isinstance(data, list | tuple | np.ndarray)):
        try:
            axis = vary[path] = _AXIS.validate_python(data)
        except ValidationError as error:
            raise KeyFault(path, error.errors()[0]["msg"].removeprefix("Value error, ")) from None
        return axis.start if isinstance(axis, Range) else axis[0]
    if isinstance(data, Mapping):
        return {key: _lift(value, f"{path}.{key}", vary) for key, value in data.items()}
    return data
