"""Where the model was checked against the TDSE. docs/validation.md has the map."""

import numpy as np

from attofano.arrays import Floats
from attofano.model.parameters import Form, ModelAtom
from attofano.pulses.field import Field
from attofano.units import HARTREE_EV, TIME_FS

_STRONGEST = {"model": 0.55, "refined": 1.15}
"""The largest kA/ω, the phase that the probe gives an electron in flight, for short pulses."""
_SHORT_FS, _LONGEST_FS = 6.0, 60.0
_FEWEST_CYCLES = 1.0
_EXPANSION_ERROR = 1e-2


def concerns(
    atom: ModelAtom, form: Form, probe: Field, energies: Floats, expansion_error: float
) -> dict[str, str]:
    """Return a message for each way in which these settings lie outside the checked range."""
    found = {}
    low, high = energies.min() * HARTREE_EV, energies.max() * HARTREE_EV
    valid = atom.valid_energy_ev
    if valid and (low < valid[0] - 0.1 or high > valid[1] + 0.1):
        found["energy"] = (
            f"electron_energy_ev: {low:.4g} to {high:.4g} eV goes beyond the {valid[0]:.4g} to "
            f"{valid[1]:.4g} eV for which the parameters hold"
        )
    if expansion_error > _EXPANSION_ERROR:
        found["expansion"] = f"a pulse differs from its Gaussians by {expansion_error:.1%}"
    if not probe:
        return found
    duration = float(np.ptp(probe.window(np.sqrt(0.5))))
    # Level shifts, which no form has, add up over a long pulse.
    limit = min(_STRONGEST[form], _STRONGEST["refined"] * np.sqrt(_SHORT_FS / (duration * TIME_FS)))
    if (phase := np.sqrt(2 * energies.max()) * probe.excursion()) > limit:
        found["intensity"] = (
            f"probe.intensity_w_cm2: kA/ω is {phase:.2f}, and beyond {limit:.2f} the method "
            f"'{form}' misses higher orders in the field; use the TDSE"
        )
    cycles = duration * np.mean(probe.band(0.5)) / (2 * np.pi)
    if cycles < _FEWEST_CYCLES or duration * TIME_FS > 1.01 * _LONGEST_FS:
        found["duration"] = (
            f"probe.fwhm_fs: the probe lasts {duration * TIME_FS:.3g} fs or {cycles:.2g} cycles, "
            f"and the model was checked from one cycle to {_LONGEST_FS:g} fs"
        )
    return found
