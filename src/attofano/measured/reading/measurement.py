"""A measured spectrogram, from its file to counts per eV over delay and electron energy."""

import math
from typing import Any

import numpy as np

from attofano.arrays import Floats
from attofano.config.source import Source, TimeOfFlight
from attofano.errors import InputError
from attofano.measured.reading.bins import Bins
from attofano.measured.reading.datasets import check_datasets, read_datasets
from attofano.measured.reading.flight import Calibration, fit_comb
from attofano.measured.reading.grid import Grid, from_matrix, from_points
from attofano.readers import files
from attofano.readers.table import Table, parse_table
from attofano.spectra import Spectrogram, bin_edges

_CHECKED_IN_FULL = 4 * files.MEGABYTE


def read_measurement(source: Source) -> Spectrogram:
    """Read a scan, or raise an InputError. The spectrum has shape (1, delays, energies).

    `settings` holds "source", "calibration" (None for an energy axis) and "bin_width_ev":
    the spectrum times these widths is the counts in each bin.
    """
    grid = _read_grid(source)
    if len(grid.axis) < 2:
        raise InputError(f"{source.file}: the axis has one value; check layout or columns")
    counts = grid.signal - source.background
    if source.signal == "density":
        counts *= np.diff(bin_edges(grid.axis))
    if source.time_of_flight:
        bins, calibration = _from_flight(source, source.time_of_flight, grid.axis, counts)
    else:
        bounds = bin_edges(grid.axis)
        bins, calibration = Bins(grid.axis, bounds[:-1], bounds[1:], counts), None
    bins = _selected(bins, source)
    delays = (grid.delays - source.delay_zero) * source.delay_unit_fs()
    order = np.argsort(delays)
    widths = bins.upper - bins.lower
    return Spectrogram(
        axes={
            "ir_photon_energy_ev": np.array([source.photon_energy_ev()]),
            "delay_fs": delays[order] + 0.0,
            "electron_energy_ev": bins.energies,
        },
        spectrum=(bins.counts[order] / widths)[None],
        method="measured",
        ionisation_energy_ev=source.ionisation_energy_ev or math.nan,
        settings={
            "source": source.model_dump(mode="json", include=set(Source.model_fields)),
            "calibration": calibration,
            "bin_width_ev": widths.tolist(),
        },
    )


def check_source(source: Source) -> Spectrogram | None:
    """Raise the InputError that reading would, as far as a quick look can tell.

    Contents of up to 4 MB are read in full, and returned. Of larger ones this checks the size, and
    the names of the datasets or the first lines of the text.
    """
    path = source.file
    start = files.read_start(path, _CHECKED_IN_FULL + 1)
    if len(start) <= _CHECKED_IN_FULL:
        return read_measurement(source)
    _check_format(source)
    if source.datasets is None or files.is_compressed(path):
        files.check_size(path, path.stat().st_size, source.max_size_mb)
    if source.datasets is None:
        _checked_table(source, start, max(path.stat().st_size, len(start)))
    elif path.stat().st_size <= _CHECKED_IN_FULL or not files.is_compressed(path):
        check_datasets(source, source.datasets)
    return None


def _check_format(source: Source) -> None:
    hdf5 = files.is_hdf5(source.file)
    if hdf5 and source.datasets is None:
        raise InputError(f"{source.file}: datasets: name the delay, axis and signal of this HDF5")
    if source.datasets and not hdf5:
        raise InputError(f"{source.file}: datasets: not an HDF5 file; for text, set layout")


def _checked_table(source: Source, start: bytes, size: int) -> Table:
    """Parse the `start` of a text of `size` bytes, and estimate the number of values from it."""
    table = parse_table(start, source.file, source.decimal_mark)
    estimate = len(table.body) * table.width * size // len(start)
    files.check_values(source.file, estimate, source.max_values)
    if source.layout is None and source.columns is None:
        raise InputError(
            f"{source.file}: layout: the rows have {table.width} cells; set row_per_delay if "
            "the first column holds the delays, column_per_delay if the first row does, "
            "or columns for a table in long form"
        )
    if source.columns:
        table.positions(source.columns.model_dump())
    return table


def _read_grid(source: Source) -> Grid:
    path = source.file
    _check_format(source)
    if source.datasets:
        return read_datasets(source, source.datasets)
    data = files.read_bytes(path, source.max_size_mb)
    if len(data) > _CHECKED_IN_FULL:
        _checked_table(source, data[:_CHECKED_IN_FULL], len(data))
    table = _checked_table(source, data, len(data))
    if source.columns:
        delays, axis, signal = table.columns(source.columns.model_dump())
        return from_points(delays, axis, signal, source.repeats, path)
    top, left, signal = table.matrix()
    by_rows = source.layout == "row_per_delay"
    matrix = Grid(left, top, signal) if by_rows else Grid(top, left, signal.T)
    return from_matrix(matrix, source.repeats, path)


def _from_flight(
    source: Source, flight: TimeOfFlight, axis: Floats, counts: Floats
) -> tuple[Bins, dict[str, Any]]:
    """Map each bin's edges to energy, which applies the Jacobian, dropping bins up to t0."""
    times = axis * flight.unit_ns()
    bounds = bin_edges(times)
    record: dict[str, Any] = {"residual_ev": None}
    if flight.peaks_ns:
        try:
            calibration, orders, peaks, residual = fit_comb(
                times,
                counts.sum(axis=0) / np.diff(bounds),
                flight.peaks_ns,
                source.photon_energy_ev(),
                source.ionisation_energy_ev or math.nan,
            )
        except InputError as error:
            raise InputError(f"{source.file}: time_of_flight.peaks_ns: {error}") from None
        record = {"residual_ev": residual, "peak_orders": orders, "peak_times_ns": peaks}
    else:
        calibration = Calibration(flight.a_ev_ns2 or 0.0, flight.t0_ns or 0.0, flight.b_ev or 0.0)
    late = np.flatnonzero(bounds[:-1] > calibration.t0_ns)[::-1]
    if len(late) < 2:
        raise InputError(
            f"{source.file}: time_of_flight.t0_ns: the file's times end at {times[-1]:g} ns, "
            "before any electron arrives; check this and the unit"
        )
    energies = (calibration.energy(at) for at in (times[late], bounds[late + 1], bounds[late]))
    centres, lower, upper = energies
    return Bins(centres, lower, upper, counts[:, late]), calibration._asdict() | record


def _selected(bins: Bins, source: Source) -> Bins:
    """Apply the energy window and the rebinning."""
    span = f"the file covers {bins.energies[0]:.5g} to {bins.energies[-1]:.5g} eV"
    if source.energy_window_ev:
        low, high = source.energy_window_ev
        bins = bins.where((bins.energies >= low) & (bins.energies <= high))
        if len(bins.energies) < 2:
            raise InputError(f"{source.file}: energy_window_ev: holds under two bins; {span}")
    if source.energy_bin_ev:
        bins = bins.merged(source.energy_bin_ev)
        if len(bins.energies) < 2:
            raise InputError(f"{source.file}: energy_bin_ev: leaves one bin; make it smaller")
    if not (bins.upper > bins.lower).all():
        raise InputError(f"{source.file}: some bins have no width in energy; check the axis' unit")
    return bins
