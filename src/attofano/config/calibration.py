"""The settings of the calibration."""

from typing import Self

from pydantic import PositiveFloat, model_validator

from attofano.atom.basis import Atom
from attofano.config.tdse import Plan, TdseSettings, make_plan
from attofano.errors import KeyFault
from attofano.schema import Section
from attofano.tdse.numerics import Demands
from attofano.units import HARTREE_EV, TIME_FS


class CalibrationSettings(Section):
    """The IR photon energy and the duration of its pulses, and the electron energies it covers."""

    ir_photon_energy_ev: PositiveFloat = 1.5
    fwhm_fs: PositiveFloat = 6.0
    electron_energy_ev: tuple[PositiveFloat, PositiveFloat] | None = None

    @model_validator(mode="after")
    def _wide_enough(self) -> Self:
        window = self.electron_energy_ev
        if window and window[1] - window[0] < 4 * self.ir_photon_energy_ev:
            raise KeyFault("electron_energy_ev", "expected [lowest, highest], 4 IR photons apart")
        return self

    def window_ev(self, atom: Atom) -> tuple[float, float]:
        """By default, the stretch below the N = 2 threshold that holds the first resonances."""
        if self.electron_energy_ev:
            return self.electron_energy_ev
        if atom.electrons == 1:
            return 20.0, 35.0
        gap = (atom.threshold("2s") - atom.threshold()) * HARTREE_EV
        return round(0.72 * gap, 1), round(0.985 * gap, 1)

    def plan(self, atom: Atom, tdse: TdseSettings) -> Plan:
        """Size the runs before the resonances, and hence the pulses, are known."""
        low, high = (edge / HARTREE_EV for edge in self.window_ev(atom))
        photon = high + atom.threshold() - Demands(atom, low, high, 0, 0, 0).ground_estimate
        demands = Demands(atom, low, high, 1.3 * photon, 0.0, 0.0)
        return make_plan(tdse, demands, 8 * self.fwhm_fs / TIME_FS)
