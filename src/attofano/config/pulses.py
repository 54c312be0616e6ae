"""Pulses as users describe them. Each kind turns itself into a Field."""

import math
from typing import Annotated, Literal, Self

import pydantic
from pydantic import PositiveFloat, PositiveInt, model_validator

from attofano.config.base import KeyFault, Section
from attofano.pulses.field import Field
from attofano.pulses.gaussian import Gaussian, filtered
from attofano.pulses.sampled import cosine_squared
from attofano.pulses.train import harmonics
from attofano.units import EV_NM, HARTREE_EV, TIME_FS, peak_vector_potential


class _Envelope(Section):
    """Duration and intensity are those of the pulse before any dispersion."""

    fwhm_fs: PositiveFloat
    fwhm_of: Literal["intensity", "field"] = "intensity"
    centre_fs: float = 0.0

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


class Comb(_Envelope):
    """Harmonics of the IR frequency under one Gaussian envelope."""

    kind: Literal["comb"] = "comb"
    harmonics: Annotated[tuple[Harmonic, ...], pydantic.Field(min_length=1)]

    def own_photon_energy_ev(self) -> float | None:
        return None

    def needs_ir(self) -> bool:
        return True

    def field(self, ir_photon_energy_ev: float) -> Field:
        pulses = []
        for line in self.harmonics:
            frequency = line.order * ir_photon_energy_ev / HARTREE_EV
            amplitude = peak_vector_potential(line.intensity_w_cm2, frequency)
            width, centre = self.width(self.fwhm_fs), self.centre_fs / TIME_FS
            pulses.append(Gaussian(amplitude, frequency, width, centre, line.phase_rad))
        return Field(tuple(pulses))


class PulseSum(Section):
    """The sum of any pulses."""

    kind: Literal["sum"] = "sum"
    pulses: Annotated[tuple["Pulse", ...], pydantic.Field(min_length=1)]

    def own_photon_energy_ev(self) -> float | None:
        return self.pulses[0].own_photon_energy_ev()

    def needs_ir(self) -> bool:
        return any(pulse.needs_ir() for pulse in self.pulses)

    def field(self, ir_photon_energy_ev: float) -> Field:
        fields = [pulse.field(ir_photon_energy_ev) for pulse in self.pulses]
        return Field(tuple(part for field in fields for part in field.parts))


Pulse = Annotated[
    GaussianPulse | CosineSquaredPulse | Train | Comb | PulseSum,
    pydantic.Field(discriminator="kind"),
]
PulseSum.model_rebuild()
