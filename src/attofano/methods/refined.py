"""The method `refined`: the model with the terms that the paper's form leaves out."""

from collections.abc import Iterator

from attofano.methods.limits import Limit, low_order_in_soft_light
from attofano.methods.model import Model
from attofano.model.parameters import ModelAtom
from attofano.scans.situation import Situation

_FLIGHT, _COULOMB = 0.03, 2.0  # times (kA/ω)⁴, and times (Zω/k³)²: the error of a band


class Refined(Model):
    name = form = "refined"
    stated_error = 0.05

    def soft_light_limits(self, atom: ModelAtom, run: Situation) -> Iterator[Limit]:
        yield from low_order_in_soft_light(run, _FLIGHT * run.flight_error() ** 2, "the TDSE")
        yield Limit(
            "pull",
            _COULOMB * run.coulomb_error() ** 2,
            "electron_energy_ev: these electrons are too slow for this probe, as the ion's pull "
            "is taken in first order; use 'perturbative' or the TDSE",
        )


METHOD = Refined
