"""Pulses as users describe them. Each kind turns itself into a Field."""

import cmath
import math
from pathlib import Path
from typing import Annotated, Literal, Self

import pydantic
from pydantic import PositiveFloat, PositiveInt, model_validator

from attofano.config.base import InputFile
from attofano.config.source import Column, FileOptions
from attofano.errors import KeyFault
from attofano.pulses.field import Field
from attofano.pulses.gaussian import Gaussian, filtered
from attofano.pulses.sampled import Sampled, cosine_squared
from attofano.pulses.train import harmonics
from attofano.readers.pulse_files import PulseFile, read_harmonics, read_pulse
from attofano.schema import Section
from attofano.units import EV_NM, HARTREE_EV, TIME_FS, peak_vector_potential

_FAINTEST_W_CM2 = 1e3  # a table whose strongest line is weaker holds relative intensities


class _Envelope(Section):
    """Duration and intensity are those of the pulse before any dispersion."""

    fwhm_fs: PositiveFloat
    fwhm_of: Literal["intensity", "field"] = "intensity"
    centre_fs: float = 0.0

    def files(self) -> tuple[Path, ...]:
        """Return the user's files that this pulse reads."""
        return ()

    def width(self, fwhm_fs: float) -> float:
        """Return σ of the Gaussian envelope exp(−σ²t²/2) with this FWHM."""
        factor = 1 if self.fwhm_of == "intensity" else 2
        return 2 * math.sqrt(factor * math.log(2)) * TIME_FS / fwhm_fs


class _Carrier(_Envelope):
    intensity_w_cm2: PositiveFloat
    photon_energy_ev: PositiveFloat | None = None
    wavelength_nm: PositiveFloat | None = None
    phase_rad: float = 0.0

    @model_validator(mode="after")
    def _one_colour(self) -> Self:
        if self.photon_energy_ev and self.wavelength_nm:
            raise KeyFault("wavelength_nm", "give this or photon_energy_ev, not both")
        return self

    def own_photon_energy_ev(self) -> float | None:
        """Return the carrier, or None where it follows the scan's IR photon energy."""
        return EV_NM / self.wavelength_nm if self.wavelength_nm else self.photon_energy_ev

    def needs_ir(self) -> bool:
        return self.own_photon_energy_ev() is None

    def gaussian(self, ir_photon_energy_ev: float, fwhm_fs: float) -> Gaussian:
        frequency = (self.own_photon_energy_ev() or ir_photon_energy_ev) / HARTREE_EV
        amplitude = peak_vector_potential(self.intensity_w_cm2, frequency)
        centre = self.centre_fs / TIME_FS
        return Gaussian(amplitude, frequency, self.width(fwhm_fs), centre, self.phase_rad)


class GaussianPulse(_Carrier):
    """One pulse with a Gaussian envelope."""

    kind: Literal["gaussian"] = "gaussian"
    gdd_fs2: float = 0.0

    def field(self, ir_photon_energy_ev: float) -> Field:
        pulse = self.gaussian(ir_photon_energy_ev, self.fwhm_fs)
        if self.gdd_fs2:
            pulse = filtered(pulse, -1j * self.gdd_fs2 / TIME_FS**2, pulse.frequency)
        return Field((pulse,))


class CosineSquaredPulse(_Carrier):
    """One pulse whose vector potential has a cos² envelope."""

    kind: Literal["cos2"] = "cos2"
    gdd_fs2: float = 0.0

    def field(self, ir_photon_energy_ev: float) -> Field:
        like = self.gaussian(ir_photon_energy_ev, self.fwhm_fs)
        half_height = 0.5 ** (0.25 if self.fwhm_of == "intensity" else 0.5)
        duration = self.fwhm_fs / TIME_FS * math.pi / (2 * math.acos(half_height))
        pulse = cosine_squared(like.amplitude, like.frequency, duration, like.centre, like.phase)
        return Field((pulse.dispersed(self.gdd_fs2 / TIME_FS**2),))


class Train(_Carrier):
    """Gaussian bursts of alternating sign, half an IR period apart, under a Gaussian envelope."""

    kind: Literal["train"] = "train"
    burst_fwhm_fs: PositiveFloat
    attochirp_fs2: float = 0.0

    @model_validator(mode="after")
    def _whole_bursts(self) -> Self:
        carrier = self.own_photon_energy_ev()
        if carrier is None:
            raise KeyFault("photon_energy_ev", "a train needs this or wavelength_nm")
        if self.width(self.burst_fwhm_fs) * HARTREE_EV > carrier / 2:
            raise KeyFault("burst_fwhm_fs", "a burst must last over half a period of its carrier")
        return self

    def needs_ir(self) -> bool:
        return True

    def field(self, ir_photon_energy_ev: float) -> Field:
        return Field(
            harmonics(
                self.gaussian(ir_photon_energy_ev, self.burst_fwhm_fs),
                self.width(self.fwhm_fs),
                ir_photon_energy_ev / HARTREE_EV,
                self.attochirp_fs2 / TIME_FS**2,
            )
        )


class Harmonic(Section):
    """One line of a comb: A cos(n ω_IR t + φ) under the comb's envelope."""

    order: PositiveInt
    intensity_w_cm2: PositiveFloat
    phase_rad: float = 0.0


class CombColumns(Section):
    """The columns of a table of harmonics. Without a phase, all are in phase."""

    order: Column
    intensity: Column
    phase_rad: Column | None = None


class Comb(_Envelope, FileOptions):
    """Harmonics of the IR frequency under one Gaussian envelope, listed here or in a file.

    With `intensity_w_cm2`, the listed intensities are relative and the strongest gets this one.
    """

    kind: Literal["comb"] = "comb"
    harmonics: Annotated[tuple[Harmonic, ...], pydantic.Field(min_length=1)] | None = None
    file: InputFile | None = None
    columns: CombColumns | None = None
    intensity_w_cm2: PositiveFloat | None = None

    @model_validator(mode="after")
    def _one_table(self) -> Self:
        if (self.harmonics is None) == (self.file is None):
            raise KeyFault("harmonics", "give either this or file")
        if self.file is None:
            if self.columns:
                raise KeyFault("columns", "applies only to a file")
            return self
        strongest = max(line.intensity_w_cm2 for line in self.lines())
        if strongest < _FAINTEST_W_CM2 and self.intensity_w_cm2 is None:
            cause = f"the intensities in {self.file} look relative (at most {strongest:g})"
            raise KeyFault("intensity_w_cm2", f"{cause}; give that of the strongest here")
        return self

    def files(self) -> tuple[Path, ...]:
        return (self.file,) if self.file else ()

    def lines(self) -> tuple[Harmonic, ...]:
        """Return the harmonics with their intensities in W/cm², wherever they are listed."""
        if self.file:
            columns = self.columns or CombColumns(
                order="order", intensity="intensity_w_cm2", phase_rad="phase_rad"
            )
            rows = read_harmonics(PulseFile.load(self.file, columns, self))
        else:
            listed = self.harmonics or ()
            rows = tuple((line.order, line.intensity_w_cm2, line.phase_rad) for line in listed)
        scale = self.intensity_w_cm2 / max(row[1] for row in rows) if self.intensity_w_cm2 else 1
        return tuple(
            Harmonic(order=order, intensity_w_cm2=scale * intensity, phase_rad=phase)
            for order, intensity, phase in rows
        )

    def own_photon_energy_ev(self) -> float | None:
        return None

    def needs_ir(self) -> bool:
        return True

    def field(self, ir_photon_energy_ev: float) -> Field:
        pulses = []
        for line in self.lines():
            frequency = line.order * ir_photon_energy_ev / HARTREE_EV
            amplitude = peak_vector_potential(line.intensity_w_cm2, frequency)
            width, centre = self.width(self.fwhm_fs), self.centre_fs / TIME_FS
            pulses.append(Gaussian(amplitude, frequency, width, centre, line.phase_rad))
        return Field(tuple(pulses))


class SpectrumColumns(Section):
    """The columns of a spectrum. The intensity is per nm or per eV, as the axis is."""

    wavelength_nm: Column | None = None
    photon_energy_ev: Column | None = None
    intensity: Column
    phase_rad: Column | None = None

    @model_validator(mode="after")
    def _one_axis(self) -> Self:
        if (self.wavelength_nm is None) == (self.photon_energy_ev is None):
            raise KeyFault("wavelength_nm", "give either this column or photon_energy_ev")
        return self


class MeasuredPulse(FileOptions):
    """The pulse whose electric field has the spectrum and the spectral phase in a file.

    The intensity is the peak of the pulse as measured, before `gdd_fs2` is added.
    """

    kind: Literal["measured"] = "measured"
    file: InputFile
    columns: SpectrumColumns
    intensity_w_cm2: PositiveFloat
    noise_floor: Annotated[float, pydantic.Field(ge=1e-10, lt=0.5)] = 0.01
    phase_sign: int = 1
    centre_fs: float = 0.0
    gdd_fs2: float = 0.0
    phase_rad: float = 0.0

    @model_validator(mode="after")
    def _readable(self) -> Self:
        if abs(self.phase_sign) != 1:
            raise KeyFault("phase_sign", f"expected 1 or -1 (got {self.phase_sign})")
        self._shape()
        return self

    def _shape(self) -> Sampled:
        file = PulseFile.load(self.file, self.columns, self)
        return read_pulse(file, self.noise_floor, self.phase_sign)

    def files(self) -> tuple[Path, ...]:
        return (self.file,)

    def own_photon_energy_ev(self) -> float | None:
        """Return the centroid of the spectrum."""
        return self._shape().frequency * HARTREE_EV

    def needs_ir(self) -> bool:
        return False

    def field(self, ir_photon_energy_ev: float) -> Field:
        shape, centre = self._shape(), self.centre_fs / TIME_FS
        peak_field = peak_vector_potential(self.intensity_w_cm2, frequency=1.0)
        factor = cmath.rect(peak_field, shape.frequency * centre - self.phase_rad)
        pulse = Sampled(shape.times + centre, factor * shape.envelope, shape.frequency)
        return Field((pulse.dispersed(self.gdd_fs2 / TIME_FS**2),))


class PulseSum(Section):
    """The sum of any pulses."""

    kind: Literal["sum"] = "sum"
    pulses: Annotated[tuple["Pulse", ...], pydantic.Field(min_length=1)]

    def files(self) -> tuple[Path, ...]:
        return tuple(dict.fromkeys(path for pulse in self.pulses for path in pulse.files()))

    def own_photon_energy_ev(self) -> float | None:
        return self.pulses[0].own_photon_energy_ev()

    def needs_ir(self) -> bool:
        return any(pulse.needs_ir() for pulse in self.pulses)

    def field(self, ir_photon_energy_ev: float) -> Field:
        fields = [pulse.field(ir_photon_energy_ev) for pulse in self.pulses]
        return Field(tuple(part for field in fields for part in field.parts))


Pulse = Annotated[
    GaussianPulse | CosineSquaredPulse | Train | Comb | MeasuredPulse | PulseSum,
    pydantic.Field(discriminator="kind"),
]
PulseSum.model_rebuild()
