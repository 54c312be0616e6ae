"""The order in which the parameters are fitted."""

from collections.abc import Mapping

import numpy as np

from attofano.calibration.outline import WAVES, AtomOutline, Line
from attofano.calibration.protocol import linked
from attofano.calibration.stage import Fitted, Target, fit_stage
from attofano.model.couplings import momenta, reference_momentum
from attofano.model.parameters import Form
from attofano.spectra import Spectrogram
from attofano.units import HARTREE_EV

_DIPOLE = "intermediate_channels.p"
_PHASES = [f"{_DIPOLE}.phase_rad", f"{_DIPOLE}.phase_slope_au"]


def calibrate(
    outline: AtomOutline, runs: Mapping[str, Spectrogram], form: Form, ir_ev: float
) -> Fitted:
    """Fit one form of the model to the runs of `protocol`."""
    start = _rough_dipole(Fitted(outline.start(form), {}), form, Target(runs["scale"]))
    return (
        _paper(start, outline, runs, ir_ev)
        if form == "model"
        else _refined(start, outline, runs, ir_ev)
    )


def runs_used(outline: AtomOutline, names: list[str], form: Form) -> list[str]:
    """List the runs that a form is fitted to."""
    if form == "refined":
        return names
    bright, final = outline.intermediate(form), outline.final(form)
    used = {f"{purpose}_{a}" for a in bright for purpose in ("line", "beta")}
    used |= {f"link_{a}_{b}" for a in bright for b in final} | {"scale", "continuum"}
    return [name for name in names if name in used or name.startswith("direct_")]


def _rough_dipole(start: Fitted, form: Form, scale: Target) -> Fitted:
    """Read the size and the phase of the dipole off the harmonics, for the fits to start from."""
    predicted, waves = scale.predicted(start.atom, form).ravel(), scale.waves.ravel()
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
    bright, finals = outline.intermediate("model"), outline.final("model")

    all_paths: list[str] = []
    all_targets: list[Target] = []

    def couplings(state: Fitted, paths: list[str], targets: list[Target], *shape: str) -> Fitted:
        all_paths.extend([*paths, *shape])
        all_targets.extend(targets)
        state = fit_stage(state, "model", paths, targets, "amplitude", linear=True)
        return fit_stage(state, "model", [*paths, *shape], targets, "spectrum")

    for name, line in bright.items():
        target = Target(runs[f"line_{name}"], _near(line))
        state = fit_stage(
            state, "model", _shape_paths("intermediate", name, "q"), [target], "shape"
        )
    scale = [Target(runs["scale"])]
    state = fit_stage(
        state, "model", [f"{_DIPOLE}.dipole_au", f"{_DIPOLE}.power"], scale, "spectrum"
    )
    state = fit_stage(state, "model", _PHASES, scale, "amplitude")
    lowest = outline.window_ev[0]
    sideband = Target(runs["continuum"], (lowest + ir_ev / 2, lowest + 3 * ir_ev / 2))
    paths = [f"final_channels.{wave}.coupling_scale" for wave in WAVES.values()]
    state = fit_stage(state, "model", paths, [sideband], "spectrum")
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
    return fit_stage(state, "model", all_paths, all_targets, "spectrum")


def _refined(
    state: Fitted, outline: AtomOutline, runs: Mapping[str, Spectrogram], ir_ev: float
) -> Fitted:
    """The one-photon runs together, then every complex coupling in one linear fit."""
    bright, finals = outline.intermediate("refined"), outline.final("refined")
    one_photon = [name for name in runs if name.startswith(("scale", "line_"))]
    paths = [f"{_DIPOLE}.dipole_au", f"{_DIPOLE}.power", *_PHASES]
    paths += [path for name in bright for path in _shape_paths("intermediate", name, "q")]
    state = fit_stage(
        state, "refined", paths, [Target(runs[name]) for name in one_photon], "amplitude"
    )
    couplings = [
        *(
            f"final_channels.{w}.{key}"
            for w in WAVES.values()
            for key in ("background", "background_slope")
        ),
        *(f"intermediate_resonances.{name}.beta.{w}" for name in bright for w in WAVES.values()),
        *(
            f"intermediate_resonances.{a}.beta_slope.{w}"
            for a in outline.intermediate("model")
            for w in WAVES.values()
        ),
        *(f"intermediate_resonances.{a}.zeta.{b}" for a, b in linked(outline, ir_ev)),
        *(f"final_resonances.{name}.beta" for name in finals),
    ]
    paths = [f"{path}.{part}" for path in couplings for part in ("real", "imag")]
    targets = [
        Target(run, (0, outline.complete_ev))
        for name, run in runs.items()
        if name not in one_photon
    ]
    return fit_stage(state, "refined", paths, targets, "amplitude", linear=True)
