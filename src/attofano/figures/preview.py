"""The pulses of a scan, before anything runs."""

import numpy as np
from matplotlib.figure import Figure

from attofano.figures.style import PALETTE, new_figure
from attofano.pulses.field import Field
from attofano.scans.scan import Scan
from attofano.units import HARTREE_EV, TIME_FS


def preview_figure(scan: Scan, caption: str) -> Figure:
    """Vector potential, spectrum and spectral phase of the first pump and probe."""
    fields = {name: field for name, field in next(scan.pairs())._asdict().items() if field}
    figure = new_figure(11, 2.9 * len(fields) + 0.8)
    figure.suptitle(caption, fontsize="medium")
    for (in_time, in_energy), (name, field) in zip(
        figure.subplots(len(fields), 2, squeeze=False), fields.items(), strict=True
    ):
        (start, stop), (low, high) = field.window(3e-3), field.band(1e-2)
        times = np.linspace(start, stop, int(np.clip(3 * (stop - start) * high, 600, 30_000)))
        pulses, error = field.gaussians()
        in_time.plot(
            times * TIME_FS,
            field.vector_potential(times),
            color=PALETTE[0],
            linewidth=0.7,
            label="Field",
        )
        if error:
            difference = Field(pulses).vector_potential(times) - field.vector_potential(times)
            label = f"100 × error of {len(pulses)} Gaussians ({error:.1e})"
            in_time.plot(
                times * TIME_FS, 100 * difference, color=PALETTE[1], linewidth=0.7, label=label
            )
            in_time.legend(frameon=False, fontsize="small")
        in_time.set(xlabel="Time (fs)", ylabel="Vector potential (a.u.)", title=name.capitalize())
        frequencies = np.linspace(low, high, 900)
        spectrum = 1j * frequencies * field.spectrum(frequencies)
        power = np.abs(spectrum / np.abs(spectrum).max()) ** 2
        in_energy.plot(frequencies * HARTREE_EV, power, color=PALETTE[0])
        in_energy.set(xlabel="Photon energy (eV)", ylabel="Spectral intensity (relative)")
        phase, strong = in_energy.twinx(), power > 0.01
        phase.plot(
            frequencies[strong] * HARTREE_EV,
            np.unwrap(np.angle(spectrum[strong] / 1j)),
            ".",
            color=PALETTE[1],
            markersize=2,
        )
        phase.set_ylabel("Spectral phase (rad)", color=PALETTE[1])
        phase.set_ylim(min(phase.get_ylim()[0], -1), max(phase.get_ylim()[1], 1))
    return figure
