"""The energies and the basis of a calibration, which are fixed before its pulses are known."""

import math

from attofano.atom.species import Atom
from attofano.config.calibration import CalibrationSettings
from attofano.config.tdse import TdseSettings
from attofano.methods.cost import Cost
from attofano.methods.discretisation import Discretisation, discretise
from attofano.methods.tdse import block_cost
from attofano.tdse.requirements import Requirements
from attofano.units import HARTREE_EV, TIME_FS

_WINDOW_WITHOUT_RESONANCES_EV = 20.0, 35.0  # around the paper's hydrogen scans
_RESONANT_PART = 0.72, 0.985  # of the way to the excited threshold: it holds the first resonances
_BANDWIDTH_MARGIN = 1.3  # the bursts reach this far above the highest photon that is needed
_RUN_LENGTH = 8  # in FWHM, for two pulses that are kept apart
_USUAL_RUNS, _USUAL_ENERGIES = 25, 1000


def window_ev(settings: CalibrationSettings, atom: Atom) -> tuple[float, float]:
    """Return the lowest and the highest electron energy that the calibration covers."""
    if settings.electron_energy_ev:
        return settings.electron_energy_ev
    gap = (atom.excited_threshold - atom.threshold()) * HARTREE_EV
    if math.isinf(gap):
        return _WINDOW_WITHOUT_RESONANCES_EV
    return round(_RESONANT_PART[0] * gap, 1), round(_RESONANT_PART[1] * gap, 1)


def plan_calibration(
    settings: CalibrationSettings, atom: Atom, tdse: TdseSettings
) -> tuple[Discretisation, Cost]:
    """Return the discretisation of the runs, which are all weak, and their cost."""
    low, high = (edge / HARTREE_EV for edge in window_ev(settings, atom))
    photon = _BANDWIDTH_MARGIN * (high + atom.threshold() - atom.ground_estimate)
    duration = _RUN_LENGTH * settings.fwhm_fs / TIME_FS
    found = discretise(tdse, Requirements(atom, low, high, photon, 0.0, 0.0, duration))
    return found, block_cost(found, duration, (low, high, _USUAL_ENERGIES), _USUAL_RUNS)
