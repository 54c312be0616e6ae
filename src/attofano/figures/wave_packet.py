"""The photoelectron wave packet in time."""

import numpy as np
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from attofano.analysis.angular import amplitudes_of
from attofano.analysis.bands import band_mask, band_name, orders_within
from attofano.analysis.beating import HBAR_EV_FS
from attofano.analysis.wave_packet import wave_packet
from attofano.figures.panels import Spectra, compared, first_setting, image, reference_of
from attofano.figures.style import ENERGY, PALETTE, legend_below, method_label, new_figure
from attofano.scans.scan import Scan
from attofano.units import TIME_FS

_TIME = "Time (fs)"


def wave_packet_figure(spectra: Spectra) -> Figure:
    """The strongest partial wave in the band with the highest peak, at the first delay."""
    spectra, fixed = first_setting(spectra)
    name = reference_of(spectra)
    reference = spectra[name]
    waves = amplitudes_of(reference)[:, 0, 0]
    row, peak = np.unravel_index(np.argmax(np.abs(waves)), waves.shape)
    channel, inside, title = (
        reference.channels[row],
        np.ones(waves.shape[1], dtype=bool),
        "All energies",
    )
    for order in orders_within(reference):
        if (mask := band_mask(reference, order)[0, 0])[peak] and mask.sum() > 1:
            inside, title = mask, band_name(order)
    energies = reference.electron_energy_ev[inside]
    start, stop = (
        np.array(next(Scan.model_validate(reference.settings["scan"]).pairs()).pump.window(1e-3))
        * TIME_FS
    )
    longest = np.pi * HBAR_EV_FS / np.diff(energies).max()  # beyond this the energy grid aliases
    times = np.linspace(start, start + min(stop - start + 70, 2 * longest), 600)
    packets = {
        method: wave_packet(
            energies, amplitudes_of(each)[each.channels.index(channel), 0, 0, inside], times
        )
        for method, each in spectra.items()
        if channel in each.channels
    }
    figure = new_figure(13, 4.6)
    figure.suptitle(
        ", ".join(
            filter(
                None, [fixed, f"{title}, ℓ = {channel.orbital}, delay {reference.delay_fs[0]:g} fs"]
            )
        )
    )
    left, right = figure.subfigures(1, 2, squeeze=False, width_ratios=[1, 2])[0]
    rates = {method: np.abs(packet.amplitude) ** 2 for method, packet in packets.items()}
    legend_below(figure, compared(left, {"Wave packet": rates}, times, (_TIME, "|ψ|² (1/fs)"))[0])
    mapped, lines = right.subplots(1, 2)
    build_up = packets[name].build_up
    right.colorbar(
        image(mapped, times, energies, build_up, Normalize(0, build_up.max())), label="dP/dE (1/eV)"
    )
    mapped.set(xlabel=_TIME, ylabel=ENERGY, title=f"Build-up, {method_label(name)}")
    for index, colour in zip((100, 140, 200, 300, -1), PALETTE, strict=False):
        lines.plot(
            energies,
            build_up[index],
            color=colour,
            label=f"by {times[index]:.0f} fs",
            linewidth=1.2,
        )
    lines.plot(energies, np.abs(waves[row, inside]) ** 2, "k:", label="final")
    lines.set(xlabel=ENERGY, ylabel="dP/dE (1/eV)")
    lines.legend(frameon=False)
    return figure
