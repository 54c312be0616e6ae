"""Where the model was checked against the TDSE. docs/validation.md has the map."""

import numpy as np

from attofano.arrays import Floats
from attofano.model.parameters import Form, ModelAtom
from attofano.pulses.field import Field
from attofano.units import HARTREE_EV

_STRONGEST = {"model": 0.55, "refined": 0.95}
"""The largest kA/ω, the phase that the probe gives an electron in flight."""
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
    if (phase := np.sqrt(2 * energies.max()) * probe.excursion()) > _STRONGEST[form]:
        found["intensity"] = (
            f"probe.intensity_w_cm2: kA/ω is {phase:.2f}, and beyond {_STRONGEST[form]} the method "
            f"'{form}' misses higher orders in the field; use the TDSE"
        )
    start, stop = probe.window(np.sqrt(0.5))
    if (cycles := (stop - start) * np.mean(probe.band(0.5)) / (2 * np.pi)) < _FEWEST_CYCLES:
        found["duration"] = (
            f"probe.fwhm_fs: the probe lasts {cycles:.2f} cycles, and the model was checked down "
            f"to {_FEWEST_CYCLES:g}"
        )
    return found
