"""The settings of the ab initio methods. What is left out follows from the pulses."""

import math
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field, PositiveFloat

from attofano.atom.basis import Atom, Basis
from attofano.config.atoms import EXACT_GROUND_AU
from attofano.config.axes import bounds
from attofano.config.scan import Scan
from attofano.errors import KeyFault
from attofano.schema import Section
from attofano.tdse.drive import Run
from attofano.tdse.numerics import Demands, Numerics
from attofano.units import HARTREE_EV, TIME_FS


class TdseSettings(Section):
    box_bohr: PositiveFloat | None = None
    absorber: bool = True
    knot_spacing_bohr: PositiveFloat | None = None
    max_l: Annotated[int, Field(ge=2)] | None = None
    energy_cut_au: float | None = None
    step_au: PositiveFloat | None = None
    krylov_tolerance: Annotated[float, Field(ge=1e-14, le=1e-2)] = 1e-4
    correlation_size: Annotated[int, Field(ge=6, le=24)] = 14
    correlation_l: Annotated[int, Field(ge=2, le=10)] = 5
    correlation_box_bohr: PositiveFloat | None = None
    excited_box_bohr: PositiveFloat | None = None
    shift_ground: bool = True
    ground_energy_au: Annotated[float, Field(lt=0)] | None = None

    def over(self, base: "TdseSettings") -> "TdseSettings":
        """Return `base` with the keys that were given here replaced."""
        return base.model_copy(update=self.model_dump(exclude_unset=True))


@dataclass(frozen=True)
class Plan:
    """Everything that decides an ab initio result, besides the pulses and the energies."""

    atom: Atom
    basis: Basis
    numerics: Numerics


def demands_of(atom: Atom, scan: Scan) -> tuple[Demands, float]:
    """Return what the scan asks for, and the longest time from its pump to the end of a run."""
    highest = soft = quiver = duration = 0.0
    for pump, probe in scan.pairs():
        tops = sorted(field.band(1e-3)[1] for field in (pump, probe) if field)
        highest, soft = max(highest, tops[-1]), max(soft, sum(tops[:-1]))
        quiver = max(quiver, pump.excursion() + probe.excursion())
        last = Run(pump, probe, bounds(scan.delay_fs)[1] / TIME_FS).window()[1]
        duration = max(duration, last - pump.window(3e-3)[0])
    slowest, fastest = (edge / HARTREE_EV for edge in bounds(scan.electron_energy_ev))
    return Demands(atom, slowest, fastest, highest, soft, quiver), duration


def make_plan(settings: TdseSettings, demands: Demands, duration: float) -> Plan:
    """Fill in the settings, or raise a KeyFault for one that cannot serve these pulses."""
    atom = demands.atom
    cut = demands.energy_cut() if settings.energy_cut_au is None else settings.energy_cut_au
    _require("energy_cut_au", cut, demands.lowest_cut(), "is too low for the electron energies")
    step, spacing = (
        settings.step_au or demands.step(cut),
        settings.knot_spacing_bohr or demands.spacing(cut),
    )
    _require("step_au", step, 1.02 * demands.step(cut), "is too long for the energy cut", most=True)
    coarsest = 2.8 / math.sqrt(2 * (cut - atom.threshold()))
    _require("knot_spacing_bohr", spacing, coarsest, "is too wide for the energy cut", most=True)
    inner = settings.correlation_box_bohr or 70 / max(atom.charge, 2)
    _require("correlation_box_bohr", inner, 30 / atom.charge, "is too small for the ion")
    if settings.absorber:
        width = demands.absorber_width()
        box = settings.box_bohr or max(demands.absorber_start(), inner + 5) + width
        least = max(inner + 5, 3 * demands.excursion) + width
        _require("box_bohr", box, least, "is too small for these pulses and the absorber")
        if settings.excited_box_bohr:
            raise KeyFault("tdse.excited_box_bohr", "applies only with absorber: false")
    else:
        least = max(demands.flight(duration), inner + 20)
        box = settings.box_bohr or 100.0 * math.ceil(least / 100)
        _require("box_bohr", box, least, "is too small to hold the electron until the pulses end")
    excited = settings.excited_box_bohr
    if excited:
        _require("excited_box_bohr", excited, inner + 20, "is too small for the resonances")
        if len(demands.ions()) > 1:
            raise KeyFault("tdse.excited_box_bohr", "cannot be set: the N = 2 channels are open")
    max_total = settings.max_l or demands.max_total()
    ground = settings.ground_energy_au or EXACT_GROUND_AU.get(atom)
    if ground is not None and abs(ground - demands.ground_estimate) > 0.02:
        raise KeyFault(
            "tdse.ground_energy_au", f"this atom's is near {demands.ground_estimate:.2f}"
        )
    return Plan(
        atom,
        Basis(
            box,
            spacing,
            max_total,
            settings.correlation_size,
            settings.correlation_l,
            inner,
            excited,
        ),
        Numerics(
            step=step,
            energy_cut=cut,
            max_total=max_total,
            absorber_start=box - demands.absorber_width() if settings.absorber else None,
            ions=demands.ions(),
            ground_energy=ground if settings.shift_ground else None,
            krylov_tolerance=settings.krylov_tolerance,
        ),
    )


def plan_scan(atom: Atom, settings: TdseSettings, scan: Scan) -> Plan:
    return make_plan(settings, *demands_of(atom, scan))


def _require(key: str, value: float, limit: float, cause: str, *, most: bool = False) -> None:
    if value > limit if most else value < limit:
        bound = "at most" if most else "at least"
        raise KeyFault(f"tdse.{key}", f"{value:g} {cause}: {bound} {limit:.4g}, or leave it out")
