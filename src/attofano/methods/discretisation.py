"""The basis and the numerics of the ab initio methods: the user's settings, filled in."""

import math
from dataclasses import dataclass

from attofano.atom.basis import Basis
from attofano.atom.size import configuration_count, waves_per_total
from attofano.atom.species import NAMED_ATOMS, Atom
from attofano.config.atoms import Ion
from attofano.config.axes import bounds
from attofano.config.tdse import TdseSettings
from attofano.errors import KeyFault
from attofano.methods.cost import FLOPS, REAL_BYTES, Cost
from attofano.scans.scan import Scan
from attofano.tdse.drive import Run
from attofano.tdse.numerics import Numerics
from attofano.tdse.requirements import Requirements
from attofano.units import TIME_FS

_BAND_LEVEL = 1e-3  # of a pulse's peak amplitude: fainter photons make no electrons to speak of
_ONSET_LEVEL = 3e-3  # the same, for the time at which the first electrons leave
_STEP_SLACK = 1.02  # a user may round the default step up
_CORRELATION_BOX, _LEAST_CORRELATION_BOX = 70, 30  # over Z; the ion's N = 2 orbits need the latter
_ABSORBER_GAP = 5  # between the correlated region and the absorber
_WALL_GAP = 20  # between the correlated region and a wall
_LEAST_QUIVER_CLEARANCE = 3  # quiver amplitudes inside the absorber
_FULL_BOX_STEP = 100.0  # a box with no absorber is rounded up to this
_GROUND_TOLERANCE = 0.02  # a given ground energy further from the estimate is a slip


@dataclass(frozen=True)
class Discretisation:
    """Everything that decides an ab initio result, besides the pulses and the energies."""

    atom: Atom
    basis: Basis
    numerics: Numerics

    def channel_count(self) -> int:
        """Bound the number of detected partial waves."""
        return (self.numerics.max_total + 1) * waves_per_total(self.numerics.ions)

    def structure_cost(self) -> Cost:
        """Each L takes 12 n³ operations and keeps four matrices, and eight more are in use."""
        size, totals = configuration_count(self.atom, self.basis), self.basis.max_total + 1
        return Cost(totals * (12 * size**3 / FLOPS + 0.5), REAL_BYTES * size**2 * (8 + 4 * totals))


def solvable_atom(choice: str | Ion) -> Atom:
    """Return the atom to be solved, or raise a KeyFault if it has only model parameters."""
    if isinstance(choice, Ion):
        atom = Atom(choice.nuclear_charge, choice.electrons)
        if atom.ion_charge < 1:
            raise KeyFault("atom.nuclear_charge", "negative ions are not supported")
        return atom
    if choice not in NAMED_ATOMS:
        raise KeyFault(
            "atom",
            f"{choice!r} cannot be solved ab initio: write {', '.join(NAMED_ATOMS)} or "
            "{nuclear_charge: Z}, or use the model with a file under parameters",
        )
    return NAMED_ATOMS[choice]


def requirements_of(atom: Atom, scan: Scan) -> Requirements:
    highest = soft = quiver = duration = 0.0
    for pump, probe in scan.sampled_pairs():
        tops = sorted(field.band(_BAND_LEVEL)[1] for field in (pump, probe) if field)
        highest, soft = max(highest, *tops, 0), max(soft, sum(tops[:-1]))
        quiver = max(quiver, pump.excursion() + probe.excursion())
        last = Run(pump, probe, bounds(scan.delay_fs)[1] / TIME_FS).window()[1]
        duration = max(duration, last - pump.window(_ONSET_LEVEL)[0])
    return Requirements(atom, *scan.energy_bounds(), highest, soft, quiver, duration)


def discretise(settings: TdseSettings, needs: Requirements) -> Discretisation:
    """Fill in the settings, or raise a KeyFault for one that cannot serve these pulses."""
    atom = needs.atom
    cut = needs.energy_cut() if settings.energy_cut_au is None else settings.energy_cut_au
    _at_least("energy_cut_au", cut, needs.lowest_cut(), "is too low for the electron energies")
    step = settings.step_au or needs.step(cut)
    _at_most("step_au", step, _STEP_SLACK * needs.step(cut), "is too long for the energy cut")
    spacing, widest = settings.knot_spacing_bohr or needs.spacing(cut), needs.widest_spacing(cut)
    _at_most("knot_spacing_bohr", spacing, widest, "is too wide for the energy cut")
    inner = settings.correlation_box_bohr or _CORRELATION_BOX / max(atom.charge, 2)
    smallest = _LEAST_CORRELATION_BOX / atom.charge
    _at_least("correlation_box_bohr", inner, smallest, "is too small for the ion")
    box = _box(settings, needs, inner)
    ground = settings.ground_energy_au or atom.exact_ground_energy
    if ground is not None and abs(ground - atom.ground_estimate) > _GROUND_TOLERANCE:
        raise KeyFault("tdse.ground_energy_au", f"this atom's is near {atom.ground_estimate:.2f}")
    basis = Basis(
        box=box,
        spacing=spacing,
        max_total=settings.max_l or needs.max_total(),
        correlation_size=settings.correlation_size,
        correlation_orbital=settings.correlation_l,
        correlation_box=inner,
        excited_box=settings.excited_box_bohr,
    )
    numerics = Numerics(
        step=step,
        energy_cut=cut,
        max_total=basis.max_total,
        absorber_start=box - needs.absorber_width() if settings.absorber else None,
        ions=needs.ions(),
        ground_energy=ground if settings.shift_ground else None,
        krylov_tolerance=settings.krylov_tolerance,
    )
    return Discretisation(atom, basis, numerics)


def _box(settings: TdseSettings, needs: Requirements, inner: float) -> float:
    """Return the radius of the wall, for a correlated region of radius `inner`."""
    excited = settings.excited_box_bohr
    if settings.absorber:
        width, nearest = needs.absorber_width(), inner + _ABSORBER_GAP
        box = settings.box_bohr or max(needs.absorber_start(), nearest) + width
        least = max(nearest, _LEAST_QUIVER_CLEARANCE * needs.excursion) + width
        _at_least("box_bohr", box, least, "is too small for these pulses and the absorber")
        if excited:
            raise KeyFault("tdse.excited_box_bohr", "applies only with absorber: false")
        return box
    least = max(needs.flight(), inner + _WALL_GAP)
    box = settings.box_bohr or _FULL_BOX_STEP * math.ceil(least / _FULL_BOX_STEP)
    _at_least("box_bohr", box, least, "is too small to hold the electron until the pulses end")
    if excited:
        _at_least("excited_box_bohr", excited, inner + _WALL_GAP, "is too small for the resonances")
        if len(needs.ions()) > 1:
            raise KeyFault("tdse.excited_box_bohr", "cannot be set: the ion can be left excited")
    return box


def _at_least(key: str, value: float, limit: float, cause: str) -> None:
    if value < limit:
        raise KeyFault(f"tdse.{key}", f"{value:g} {cause}: at least {limit:.4g}, or leave it out")


def _at_most(key: str, value: float, limit: float, cause: str) -> None:
    if value > limit:
        raise KeyFault(f"tdse.{key}", f"{value:g} {cause}: at most {limit:.4g}, or leave it out")
