"""The few TDSE runs on which the model is calibrated, each aimed at some of its parameters."""

import math
from typing import Any

import numpy as np

from attofano.calibration.outline import AtomOutline, Line
from attofano.config.calibration import CalibrationSettings
from attofano.scans.scan import Scan
from attofano.units import HARTREE_EV, TIME_FS

# Both fields are so weak that orders beyond the second stay below 1e-3.
_XUV_W_CM2 = 1e9
_IR_W_CM2 = 1e8
_SEPARATION = 3.2  # in FWHM: the overlap of the pulses is then 1e-3


def linked(outline: AtomOutline, ir_ev: float) -> list[tuple[str, str]]:
    """List the pairs of resonances whose coupling is fitted: the paper's, and all close ones."""
    paper = {(a, b) for a in outline.intermediate("model") for b in outline.final("model")}
    return [
        (first, second)
        for first, a in outline.intermediate("refined").items()
        for second, b in outline.final("refined").items()
        if (first, second) in paper or abs(a.energy_ev - b.energy_ev) < 2 * ir_ev
    ]


def protocol(outline: AtomOutline, settings: CalibrationSettings) -> dict[str, Scan]:
    """Return the runs by name. The name begins with what the run is for."""
    ir, fwhm, (low, high) = settings.ir_photon_energy_ev, settings.fwhm_fs, outline.window_ev
    ionisation, energies = outline.ionisation_energy_ev, _energies(outline)
    bright = outline.intermediate("refined")
    xuv = {"kind": "gaussian", "fwhm_fs": fwhm, "intensity_w_cm2": _XUV_W_CM2}
    burst_fs = 4 * math.log(2) * HARTREE_EV * TIME_FS / (0.7 * (high - low))
    broad = xuv | {"photon_energy_ev": ionisation + (low + high) / 2}
    train = broad | {"kind": "train", "burst_fwhm_fs": burst_fs}

    def scan(pump: dict[str, Any], ir_ev: list[float], delay_fs: list[float] | None = None) -> Scan:
        probe = {"kind": "gaussian", "fwhm_fs": fwhm, "intensity_w_cm2": _IR_W_CM2}
        axes = {"ir_photon_energy_ev": ir_ev, "electron_energy_ev": energies}
        timing = {} if delay_fs is None else {"probe": probe, "delay_fs": delay_fs}
        return Scan.model_validate({"pump": pump, **axes, **timing})

    def aimed(energy_ev: float) -> dict[str, Any]:
        return xuv | {"photon_energy_ev": ionisation + energy_ev}

    def clearance(energy_ev: float) -> float:
        return min((abs(energy_ev - line.energy_ev) for line in bright.values()), default=0.0)

    def comb_clearance(spacing: float) -> float:
        orders = [(ionisation + line.energy_ev) / spacing for line in bright.values()]
        return min((1 - abs((order + 1) % 2 - 1) for order in orders[:2]), default=0.0)

    def clear_photon(energy_ev: float, sign: int) -> float:
        """The IR photon nearest the usual one that keeps the XUV three widths off resonance."""
        needed = 6 * math.sqrt(math.log(2)) * HARTREE_EV * TIME_FS / fwhm
        photons: list[float] = (ir * np.linspace(0.5, 1.5, 21)).tolist()
        return min(
            photons, key=lambda p: (max(needed - clearance(energy_ev + sign * p), 0), abs(p - ir))
        )

    apart = [_SEPARATION * fwhm]
    runs = {
        "scale": scan(train, [max((ir * np.linspace(1, 1.05, 51)).tolist(), key=comb_clearance)])
    }
    for name, line in bright.items():
        photon = ionisation + line.energy_ev
        runs[f"line_{name}"] = scan(train, [photon / (2 * round((photon / ir - 1) / 2) + 1)])
        runs[f"beta_{name}"] = scan(aimed(line.energy_ev), [ir], apart)
        runs[f"colours_{name}"] = scan(aimed(line.energy_ev), [0.8 * ir, 1.2 * ir], apart)
    for name, line in outline.final("model").items():
        for side, sign in (("below", -1), ("above", 1)):
            photon = clear_photon(line.energy_ev, sign)
            runs[f"direct_{name}_{side}"] = scan(
                aimed(line.energy_ev + sign * photon), [photon], [0.0]
            )
    for first, second in linked(outline, ir):
        gap = abs(bright[first].energy_ev - outline.lines[second].energy_ev)
        if gap > 0.6 * ir:
            runs[f"link_{first}_{second}"] = scan(aimed(bright[first].energy_ev), [gap], apart)
    either_side = [ionisation + low, ionisation + low + 2 * ir]
    runs["continuum"] = scan(xuv | {"photon_energy_ev": either_side}, [ir], [0.0])
    quarter_cycle = np.pi / 2 * HARTREE_EV / ir * TIME_FS
    runs["background"] = scan(broad | {"fwhm_fs": burst_fs}, [ir], [0.0, quarter_cycle])
    return runs


def _energies(outline: AtomOutline) -> list[float]:
    """An even grid, with more points across each resonance."""
    low, high = outline.window_ev
    grid = np.concatenate([np.arange(low, high, 0.04), *map(_across, outline.lines.values())])
    return np.unique(grid[(grid >= low) & (grid <= high)].round(6)).tolist()  # type: ignore[no-any-return]


def _across(line: Line) -> list[float]:
    return [line.energy_ev + line.width_ev / 2 * math.sinh(step / 4) for step in range(-14, 15)]
