"""The settings of a propagation, and how they follow from the pulses."""

import math
from dataclasses import dataclass

from scipy.special import spherical_jn

from attofano.atom.basis import Atom


@dataclass(frozen=True)
class Numerics:
    """Settings in atomic units.

    energy_cut: states above this total energy are left out.
    absorber_start: where the absorber begins; None for a box that holds the electron.
    ions: the states of the ion whose electrons are detected.
    ground_energy: the recorded shift of the lowest level; None leaves it as computed.
    """

    step: float
    energy_cut: float
    max_total: int
    absorber_start: float | None
    ions: tuple[str, ...] = ("ground",)
    ground_energy: float | None = None
    krylov_tolerance: float = 1e-4


@dataclass(frozen=True)
class Demands:
    """What a set of pulses asks of the discretisation, in atomic units.

    slowest, fastest: the kinetic energies to be detected.
    highest_photon: the top of the spectra. soft_photon: that of the softer pulse.
    excursion: the largest quiver amplitude A/ω.
    """

    atom: Atom
    slowest: float
    fastest: float
    highest_photon: float
    soft_photon: float
    excursion: float

    @property
    def ground_estimate(self) -> float:
        """The 1/Z expansion of the ground energy, which serves to size the basis only."""
        charge = self.atom.charge
        return (
            -(charge**2) / 2 if self.atom.electrons == 1 else -(charge**2) + 5 * charge / 8 - 0.158
        )

    @property
    def reach(self) -> float:
        """The highest total energy that one photon of each pulse can give."""
        return self.ground_estimate + self.highest_photon + self.soft_photon

    def ions(self) -> tuple[str, ...]:
        if self.atom.electrons == 2 and self.reach > self.atom.threshold("2s") + self.slowest:
            return "ground", "2s", "2p"
        return ("ground",)

    def energy_cut(self) -> float:
        """Leave 0.5 a.u. of momentum above the fastest electron, and at least 0.625 Z²."""
        atom = self.atom
        highest = atom.threshold() + self.fastest
        if len(self.ions()) > 1:
            highest = max(highest, min(self.reach, atom.threshold("2s") + self.fastest))
        momentum = math.sqrt(2 * (highest - atom.threshold() + self.soft_photon)) + 0.5
        return atom.threshold() + math.ceil(max(momentum**2, 1.25 * atom.charge**2, 5)) / 2

    def lowest_cut(self) -> float:
        """The cut below which the fastest detected electron would feel the edge of the basis."""
        return self.atom.threshold() + (math.sqrt(2 * self.fastest) + 0.35) ** 2 / 2

    def spacing(self, energy_cut: float) -> float:
        """Put about three knots in the shortest wavelength."""
        momentum = math.sqrt(2 * (energy_cut - self.atom.threshold()))
        return min(0.9, float(f"{2.21 / momentum:.2g}"))

    def step(self, energy_cut: float) -> float:
        """Keep every transition and photon frequency just below π/dt."""
        fastest = max(energy_cut - self.ground_estimate, self.highest_photon)
        return math.floor(308 / fastest) / 100 or 3.08 / fastest

    def max_total(self) -> int:
        """Stop where the multipoles of the Volkov phase, up to 2kA/ω, fall below 2 %."""
        phase = 2 * math.sqrt(2 * self.fastest) * self.excursion
        total = max(3, math.ceil(phase))
        while total < 1000 and (2 * total + 1) * abs(spherical_jn(total, phase)) > 0.02:
            total += 1
        return total

    def absorber_start(self) -> float:
        """Stay clear of the correlated region, the low Rydberg orbits and the quiver motion."""
        return 20.0 * math.ceil(max(60 / self.atom.ion_charge, 6 * self.excursion) / 20)

    def absorber_width(self) -> float:
        """Span eight wavelengths of the slowest electron, taken to have at least 0.5 eV."""
        momentum = math.sqrt(2 * max(self.slowest, 0.02) + self.atom.ion_charge / 50)
        return 20.0 * math.ceil(max(40, 16 * math.pi / momentum) / 20)

    def flight(self, duration: float) -> float:
        """Return how far the fastest detected electron gets in this time."""
        return math.sqrt(2 * self.fastest) * duration
