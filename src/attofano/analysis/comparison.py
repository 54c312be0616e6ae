"""Tables that compare methods, scans and settings."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from attofano.analysis.bands import band_centres, band_mask, band_name, band_yield, orders_within
from attofano.analysis.beating import (
    beating_frequency,
    fit_beating,
    resolves_beating,
    resolves_frequency,
)
from attofano.spectra import Spectrogram

_BRIGHT, _VISIBLE = 0.1, 1e-4
Results = Mapping[str, Mapping[str, Spectrogram]]
"""Spectrograms by scan and method."""


def relative_l2(method: Spectrogram, reference: Spectrogram, order: int) -> float:
    """Return ‖method − reference‖/‖reference‖ over the points within ω_IR/2 of a band's centre."""
    mask = np.broadcast_to(band_mask(reference, order), reference.spectrum.shape)
    expected = reference.spectrum[mask]
    return float(
        np.linalg.norm(method.spectrum[mask] - expected) / (np.linalg.norm(expected) or np.nan)
    )


def largest_error(method: Spectrogram, reference: Spectrogram) -> float:
    """Return the error that the methods state: the largest relative L2 error of a bright band.

    A band is bright if it has a tenth of the norm of the strongest sideband, or of the strongest
    harmonic, whichever it is, and 1e-4 of that of the whole spectrum.
    """
    whole = float(np.linalg.norm(reference.spectrum))
    errors = [float(np.linalg.norm(method.spectrum - reference.spectrum)) / whole]
    for parity in (0, 1):
        orders = [order for order in orders_within(reference) if order % 2 == parity]
        norms = [np.linalg.norm(reference.spectrum * band_mask(reference, n)) for n in orders]
        floor = max(_BRIGHT * float(max(norms, default=0)), _VISIBLE * whole)
        bright = (order for order, norm in zip(orders, norms, strict=True) if norm >= floor)
        errors += [relative_l2(method, reference, order) for order in bright]
    return max(errors)


def _errors(spectra: Mapping[str, Spectrogram]) -> Iterator[dict[str, Any]]:
    for method in (method for method in spectra if method != "tdse" and "tdse" in spectra):
        for order in orders_within(spectra["tdse"], margin=0):
            error = relative_l2(spectra[method], spectra["tdse"], order)
            yield {"method": method, "band": band_name(order), "relative_l2": error}


def _settings(
    spectra: Mapping[str, Spectrogram],
) -> Iterator[tuple[dict[str, float], dict[str, Spectrogram]]]:
    """Yield each setting of the scanned pulse parameters, with the spectrograms there."""
    varied = list(next(iter(spectra.values())).axes.items())[:-3]
    for index in np.ndindex(*(len(axis) for _, axis in varied)):
        setting = {name: float(axis[i]) for (name, axis), i in zip(varied, index, strict=True)}
        yield setting, {method: spectrogram.at(index) for method, spectrogram in spectra.items()}


def agreement_table(results: Results) -> pd.DataFrame:
    rows = [{"scan": scan} | row for scan, spectra in results.items() for row in _errors(spectra)]
    return pd.DataFrame(rows, columns=["scan", "method", "band", "relative_l2"])


def validity_table(results: Results) -> pd.DataFrame:
    """The agreement at each setting of the scanned pulse parameters, with the probe's duration
    and the band's energy.
    """
    return pd.DataFrame(
        {"scan": scan, "probe.fwhm_fs": spectra["tdse"].settings["scan"]["probe"].get("fwhm_fs")}
        | setting
        | row
        | {
            "electron_energy_ev": float(
                band_centres(fixed["tdse"], int(row["band"].lstrip("HSB"))).mean()
            )
        }
        for scan, spectra in results.items()
        for setting, fixed in _settings(spectra)
        for row in _errors(fixed)
    )


def band_table(results: Results) -> pd.DataFrame:
    """The mean yield of each band, and its beating where the delays resolve it."""
    rows = [
        {"scan": scan, "method": method} | setting | row
        for scan, spectra in results.items()
        for setting, fixed in _settings(spectra)
        for method, spectrogram in fixed.items()
        for row in _bands(spectrogram)
    ]
    fixed = [
        "scan",
        "method",
        "band",
        "ir_photon_energy_ev",
        "mean_yield",
        "phase_rad",
        "frequency_shift_ev",
    ]
    return pd.DataFrame(
        rows, columns=list(dict.fromkeys([*fixed, *(key for row in rows for key in row)]))
    )


def _bands(spectrogram: Spectrogram) -> Iterator[dict[str, Any]]:
    delays = spectrogram.delay_fs
    for order in orders_within(spectrogram):
        for photon, signal in zip(
            spectrogram.ir_photon_energy_ev, band_yield(spectrogram, order), strict=True
        ):
            row = {
                "band": band_name(order),
                "ir_photon_energy_ev": photon,
                "mean_yield": signal.mean(),
            }
            if resolves_beating(delays, photon):
                row["phase_rad"] = float(fit_beating(delays, signal, photon).phase_rad)
            if resolves_frequency(delays, photon):
                row["frequency_shift_ev"] = beating_frequency(delays, signal, photon) - 2 * photon
            yield row


def convergence_table(variants: Mapping[str, Spectrogram]) -> pd.DataFrame:
    """The largest change from the "reference" of any band's yield, over the largest of its kind."""
    reference = variants["reference"]

    def change(variant: Spectrogram, parity: int) -> float:
        orders = [order for order in orders_within(reference) if order % 2 == parity]
        before, after = (np.array([band_yield(s, n) for n in orders]) for s in (reference, variant))
        return float(np.abs(after - before).max() / before.max()) if orders else np.nan

    def differences(variant: Spectrogram) -> str:
        before, after = (s.settings["basis"] | s.settings["numerics"] for s in (reference, variant))
        changed = [key for key in before if before[key] != after[key]]
        return "; ".join(f"{key} {_short(before[key])} to {_short(after[key])}" for key in changed)

    return pd.DataFrame(
        {
            "setting": name,
            "sideband_change": change(variant, 0),
            "harmonic_change": change(variant, 1),
            "tightened": differences(variant),
        }
        for name, variant in variants.items()
        if name != "reference"
    )


def _short(setting: object) -> str:
    return f"{setting:g}" if isinstance(setting, int | float) else str(setting).lower()
