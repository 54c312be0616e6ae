"""Rough time and memory of each kind of job, from the size of its problem.

Times are for one core that multiplies matrices at 30 GFlop/s, and are good to a factor of two.
"""

import math
from typing import NamedTuple

from attofano.atom.basis import Atom, Basis
from attofano.config.calibration import CalibrationSettings
from attofano.config.tdse import Plan
from attofano.units import HARTREE_EV, TIME_FS

_FLOPS = 30e9
_BASE_BYTES = 250e6


class Cost(NamedTuple):
    seconds: float
    bytes: float

    def __str__(self) -> str:
        time = f"{self.seconds:.0f} s" if self.seconds < 100 else f"{self.seconds / 60:.0f} min"
        return f"{time}, {(self.bytes + _BASE_BYTES) / 1e9:.1f} GB"

    @property
    def mem_mb(self) -> int:
        """What to ask of a scheduler, with a margin."""
        return math.ceil(1.3 * (self.bytes + _BASE_BYTES) / 1e6)

    @property
    def runtime(self) -> int:
        """Minutes to ask of a scheduler, with a margin."""
        return 5 + math.ceil(4 * self.seconds / 60)


def configurations(atom: Atom, basis: Basis) -> float:
    """Estimate the number of configurations of one L."""
    splines = 25 + basis.box / basis.spacing
    if atom.electrons == 1:
        return splines
    excited = 25 + (basis.excited_box or basis.box) / basis.spacing
    compact = 1.2 * (basis.correlation_orbital + 1) * (basis.correlation_size - 2) ** 2
    return splines + 3 * excited + 8 * basis.correlation_box / basis.spacing + compact


def structure_cost(atom: Atom, basis: Basis) -> Cost:
    size, count = configurations(atom, basis), basis.max_total + 1
    return Cost(count * (12 * size**3 / _FLOPS + 0.5), 8 * size**2 * (8 + 4 * count))


def states(plan: Plan) -> float:
    """Estimate the number of states of one L below the energy cut."""
    atom, basis, cut = plan.atom, plan.basis, plan.numerics.energy_cut
    count = math.sqrt(2 * (cut - atom.threshold())) * basis.box / math.pi
    if atom.electrons == 2:
        excited = math.sqrt(2 * max(cut - atom.threshold("2s"), 0))
        count += (
            excited * (3 * (basis.excited_box or basis.box) + 3.5 * basis.correlation_box) / math.pi
        )
    return count


def channel_count(plan: Plan) -> int:
    """Bound the number of partial waves: one for each L, or four with N = 2 open."""
    return (plan.numerics.max_total + 1) * (1 if len(plan.numerics.ions) == 1 else 4)


def propagation_cost(
    plan: Plan, duration: float, energies: tuple[float, float, int], runs: int
) -> Cost:
    """Return the cost of one block of runs. `energies` is lowest, highest and count."""
    numerics, size = plan.numerics, states(plan)
    steps, totals = duration / numerics.step, numerics.max_total + 1
    channels = channel_count(plan)
    width = plan.basis.box - (numerics.absorber_start or plan.basis.box)
    nodes = 8 + 0.3 * width * (math.sqrt(2 * energies[1]) - math.sqrt(2 * energies[0]))
    products = 2.5 + 0.2 * (totals - 4)
    per_run = steps * (
        8 * products * size**2 * totals + 4 * channels * nodes * (energies[2] + size)
    )
    seconds = 1 + (runs + 6) * (per_run / _FLOPS + steps * size * totals * 2e-8)
    per_run_bytes = 16 * (
        2 * steps * channels * nodes + 4 * channels * energies[2] + 12 * size * totals
    )
    return Cost(seconds, 8 * size**2 * totals * 5 + runs * per_run_bytes + 100e6)


def calibration_cost(plan: Plan, settings: CalibrationSettings) -> Cost:
    low, high = (edge / HARTREE_EV for edge in settings.window_ev(plan.atom))
    return propagation_cost(plan, 9 * settings.fwhm_fs / TIME_FS, (low, high, 1000), 25)


def output_bytes(points: float, channels: int) -> float:
    """The spectrum, its amplitudes, and the copy that is made in writing them."""
    return points * (8 + 24 * channels)


def perturbative_cost(
    plan: Plan, duration: float, pairs: int, points: float, energies: int
) -> Cost:
    size, photons = configurations(plan.atom, plan.basis), duration / 2
    seconds = 1 + pairs * photons * size * (2e-7 + energies * 4e-10) + points * 1e-6
    held = 2 * output_bytes(points, 3 * len(plan.numerics.ions))
    return Cost(seconds, held + 100 * photons * size + 30 * size**2)


def model_cost(pairs: int, points: float, gaussians: int, channels: int) -> Cost:
    return Cost(
        1 + gaussians * (pairs * 0.05 + points * 1.5e-6), output_bytes(points, channels) + 100e6
    )
