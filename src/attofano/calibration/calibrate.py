"""The order in which the parameters of the paper's form are fitted."""

from collections.abc import Mapping

import numpy as np

from attofano.calibration.outline import WAVES, AtomOutline, Line
from attofano.calibration.stage import Fitted, Target, fit_stage
from attofano.model.couplings import momenta, reference_momentum
from attofano.spectra import Spectrogram
from attofano.units import HARTREE_EV

_DIPOLE = "intermediate_channels.p"
_PHASES = [f"{_DIPOLE}.phase_rad", f"{_DIPOLE}.phase_slope_au"]


def calibrate_model(outline: AtomOutline, runs: Mapping[str, Spectrogram], ir_ev: float) -> Fitted:
    """Fit the paper's form to the runs of `protocol`."""
    start = _rough_dipole(Fitted(outline.start(), {}), Target(runs["scale"]))
    return _paper(start, outline, runs, ir_ev)


def _rough_dipole(start: Fitted, scale: Target) -> Fitted:
    """Read the size and the phase of the dipole off the harmonics, for the fits to start from."""
    predicted, waves = scale.predicted(start.atom, "model").ravel(), scale.waves.ravel()
    strong = np.abs(waves) > 0.1 * np.abs(waves).max()
    ratios = waves[strong] / predicted[strong]
    offsets = momenta(scale.energies_ev[strong] / HARTREE_EV) - reference_momentum(start.atom)
    mean = np.mean(ratios / np.abs(ratios))
    slope, phase = np.polyfit(offsets, np.angle(ratios / mean), 1)
    values = float(np.median(np.abs(ratios))), float(phase + np.angle(mean)), float(slope)
    paths = [f"{_DIPOLE}.dipole_au", *_PHASES]
    return Fitted(start.atom.with_numbers(dict(zip(paths, values, strict=True))), {})


def _near(line: Line) -> tuple[float, float]:
    return line.energy_ev - 0.4, line.energy_ev + 0.4


def _shape_paths(section: str, name: str, *more: str) -> list[str]:
    return [f"{section}_resonances.{name}.{key}" for key in ("energy_ev", "width_ev", *more)]


def _paper(
    state: Fitted, outline: AtomOutline, runs: Mapping[str, Spectrogram], ir_ev: float
) -> Fitted:
    """The paper's protocol: each real parameter from the spectrum of its own run.

    Spectra leave signs open, so each fit starts from the linear one to the complex amplitudes.
    The couplings lean on each other a little, so at the end they are adjusted together.
    """
    bright, finals = outline.intermediate(), outline.final()

    all_paths: list[str] = []
    all_targets: list[Target] = []

    def couplings(state: Fitted, paths: list[str], targets: list[Target], *shape: str) -> Fitted:
        all_paths.extend([*paths, *shape])
        all_targets.extend(targets)
        state = fit_stage(state, paths, targets, "amplitude", linear=True)
        return fit_stage(state, [*paths, *shape], targets, "spectrum")

    for name, line in bright.items():
        target = Target(runs[f"line_{name}"], _near(line))
        state = fit_stage(state, _shape_paths("intermediate", name, "q"), [target], "shape")
    scale = [Target(runs["scale"])]
    state = fit_stage(state, [f"{_DIPOLE}.dipole_au", f"{_DIPOLE}.power"], scale, "spectrum")
    state = fit_stage(state, _PHASES, scale, "amplitude")
    lowest = outline.window_ev[0]
    sideband = Target(runs["continuum"], (lowest + ir_ev / 2, lowest + 3 * ir_ev / 2))
    paths = [f"final_channels.{wave}.coupling_scale" for wave in WAVES.values()]
    state = fit_stage(state, paths, [sideband], "spectrum")
    for name in bright:
        paths = [f"intermediate_resonances.{name}.beta.{wave}.real" for wave in WAVES.values()]
        state = couplings(state, paths, [Target(runs[f"beta_{name}"], (0, outline.complete_ev))])
    for final, line in finals.items():
        for index, name in enumerate(bright):
            state = couplings(
                state,
                [f"intermediate_resonances.{name}.zeta.{final}.real"],
                [Target(runs[f"link_{name}_{final}"], _near(line))],
                *(_shape_paths("final", final) if index == 0 else []),
            )
        paths = [f"final_resonances.{final}.beta.real", f"bound_states.1s2p.gamma.{final}"]
        direct = [
            Target(runs[f"direct_{final}_{side}"], _near(line)) for side in ("below", "above")
        ]
        state = couplings(state, paths, direct)
    return fit_stage(state, all_paths, all_targets, "spectrum")
