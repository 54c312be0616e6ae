"""How the discretisation follows from the pulses. Everything is in atomic units."""

import math
from dataclasses import dataclass

from scipy.special import spherical_jn

from attofano.atom.species import Atom

_SPARE_MOMENTUM = 0.5  # between the fastest electron and the energy cut, by default
_LEAST_SPARE_MOMENTUM = 0.35  # the dipole fades out over 0.2 of this
_LOWEST_CUT = 2.5  # above the threshold: the ground state's own momenta must fit
_LOWEST_CUT_PER_CHARGE = 0.625  # the same, over Z²
_PHASE_PER_KNOT = 2.21  # k times the spacing: about three knots in the shortest wavelength
_MOST_PHASE_PER_KNOT = 2.8  # beyond it the highest states are not waves any more
_WIDEST_SPACING = 0.9  # the excited orbits need this much
_PHASE_PER_STEP = 3.08  # just below π, where two frequencies would alias
_MULTIPOLE_FLOOR = 0.02  # the amplitude below which a partial wave is left out
_MOST_TOTAL = 1000  # far beyond any memory, so the search for L may stop
_RYDBERG_RADIUS = 60.0  # over the ion's charge: it holds the orbits up to n = 5
_QUIVER_CLEARANCE = 6  # quiver amplitudes between the nucleus and the absorber
_ABSORBER_WAVELENGTHS = 8  # of the slowest electron: fewer would reflect it
_NARROWEST_ABSORBER = 40.0
_SLOWEST_ABSORBED = 0.02  # 0.5 eV; slower electrons would need ever wider absorbers
_ABSORBER_RADIUS = 100.0  # a typical one, at which the ion's pull is added to the energy
_RADIUS_STEP = 20.0  # radii are rounded up to this, so that like scans share a structure


def _rounded_up(radius: float) -> float:
    return _RADIUS_STEP * math.ceil(radius / _RADIUS_STEP)


@dataclass(frozen=True)
class Requirements:
    """What a set of pulses asks of the discretisation.

    slowest, fastest: the kinetic energies to be detected.
    highest_photon: the top of the spectra. soft_photon: that of the softer pulse.
    excursion: the largest quiver amplitude A/ω.
    duration: the longest time from the pump to the end of a run.
    """

    atom: Atom
    slowest: float
    fastest: float
    highest_photon: float
    soft_photon: float
    excursion: float
    duration: float

    @property
    def reach(self) -> float:
        """The highest total energy that one photon of each pulse can give."""
        return self.atom.ground_estimate + self.highest_photon + self.soft_photon

    def ions(self) -> tuple[str, ...]:
        """List the lowest state of the ion, and those that a detected electron can leave."""
        lowest, *excited = (state.name for state in self.atom.ion_states)
        reached = (ion for ion in excited if self.reach > self.atom.threshold(ion) + self.slowest)
        return lowest, *reached

    def energy_cut(self) -> float:
        """Leave room above the fastest electron, and round up to half a hartree."""
        atom = self.atom
        highest = atom.threshold() + self.fastest
        for ion in self.ions()[1:]:
            highest = max(highest, min(self.reach, atom.threshold(ion) + self.fastest))
        momentum = math.sqrt(2 * (highest - atom.threshold() + self.soft_photon)) + _SPARE_MOMENTUM
        kinetic = max(momentum**2 / 2, _LOWEST_CUT_PER_CHARGE * atom.charge**2, _LOWEST_CUT)
        return atom.threshold() + math.ceil(2 * kinetic) / 2

    def lowest_cut(self) -> float:
        """The cut below which the fastest detected electron would feel the edge of the basis."""
        momentum = math.sqrt(2 * self.fastest) + _LEAST_SPARE_MOMENTUM
        return self.atom.threshold() + momentum**2 / 2

    def spacing(self, energy_cut: float) -> float:
        """Resolve the highest state, with two digits."""
        spacing = _PHASE_PER_KNOT / self._highest_momentum(energy_cut)
        return min(_WIDEST_SPACING, float(f"{spacing:.2g}"))

    def widest_spacing(self, energy_cut: float) -> float:
        return _MOST_PHASE_PER_KNOT / self._highest_momentum(energy_cut)

    def _highest_momentum(self, energy_cut: float) -> float:
        return math.sqrt(2 * (energy_cut - self.atom.threshold()))

    def step(self, energy_cut: float) -> float:
        """Keep every transition and photon frequency just below π/dt."""
        highest_frequency = max(energy_cut - self.atom.ground_estimate, self.highest_photon)
        longest = _PHASE_PER_STEP / highest_frequency
        hundredths = math.floor(100 * longest)  # a round step is shared by like scans
        return hundredths / 100 if hundredths else longest

    def max_total(self) -> int:
        """Stop where the multipoles of the Volkov phase, which is up to 2kA/ω, have died out."""
        phase = 2 * math.sqrt(2 * self.fastest) * self.excursion
        total = max(3, math.ceil(phase))  # the harmonics beat in third order
        while total < _MOST_TOTAL:
            if (2 * total + 1) * abs(spherical_jn(total, phase)) <= _MULTIPOLE_FLOOR:
                break
            total += 1
        return total

    def absorber_start(self) -> float:
        """Stay clear of the correlated region, the low Rydberg orbits and the quiver motion."""
        orbits = _RYDBERG_RADIUS / self.atom.ion_charge
        return _rounded_up(max(orbits, _QUIVER_CLEARANCE * self.excursion))

    def absorber_width(self) -> float:
        """Span several wavelengths of the slowest electron."""
        kinetic = max(self.slowest, _SLOWEST_ABSORBED) + self.atom.ion_charge / _ABSORBER_RADIUS
        wavelength = 2 * math.pi / math.sqrt(2 * kinetic)
        return _rounded_up(max(_NARROWEST_ABSORBER, _ABSORBER_WAVELENGTHS * wavelength))

    def flight(self) -> float:
        """Return how far the fastest detected electron gets before the pulses end."""
        return math.sqrt(2 * self.fastest) * self.duration
