"""How well a calibrated form describes its own runs, and so where it may be trusted."""

from collections.abc import Mapping
from itertools import groupby

import numpy as np

from attofano.arrays import Floats
from attofano.calibration.stage import Target
from attofano.model.parameters import Form, ModelAtom

_BRIGHT = 0.2  # of the norm of a run's brightest step of energy: a fainter one is not judged by it


def fitted_range(
    atom: ModelAtom, form: Form, runs: Mapping[str, Target], photon_ev: float, allowed: float
) -> tuple[tuple[float, float], str | None]:
    """Return the longest stretch of the declared range that fits, and a warning if that is not all.

    The range is judged in steps of about two photons, by the relative L2 error of each spectrum.
    """
    low, high = atom.valid_energy_ev or (0.0, 0.0)
    edges = np.linspace(low, high, 1 + max(1, round((high - low) / (2 * photon_ev)))).round(2)
    errors = np.array([_errors(run, atom, form, edges) for run in runs.values()])
    fits = errors.max(axis=0) <= allowed
    if fits.all():
        return (low, high), None
    stretches = [list(steps) for good, steps in groupby(range(len(fits)), fits.item) if good]
    best = max(stretches, key=len, default=[])
    valid = (float(edges[best[0]]), float(edges[best[-1] + 1])) if best else (high, high)
    run, step = np.unravel_index(errors.argmax(), errors.shape)
    declared = f"only from {valid[0]:g} to {valid[1]:g} eV" if best else "nowhere"
    return valid, (
        f"calibration.electron_energy_ev: '{form}' misfits the run {list(runs)[run]} by "
        f"{errors.max():.0%} near {edges[step : step + 2].mean():.1f} eV, so it is declared valid "
        f"{declared}; choose a narrower window or faster electrons"
    )


def _errors(target: Target, atom: ModelAtom, form: Form, edges: Floats) -> Floats:
    found, expected = (
        np.sum(np.abs(waves) ** 2, axis=0) * target.weights
        for waves in (target.predicted(atom, form), target.waves)
    )
    wrong, whole = (
        np.sqrt(np.histogram(target.energies_ev, edges, weights=np.sum(values**2, axis=(0, 1)))[0])
        for values in (found - expected, expected)
    )
    return np.asarray(wrong / np.maximum(whole, 1e-300) * (whole > _BRIGHT * whole.max()))
