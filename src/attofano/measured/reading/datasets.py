"""A measurement in an HDF5 file of any layout."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import h5py
import numpy as np

from attofano.arrays import Floats
from attofano.config.source import NUMBER, Datasets, Source
from attofano.errors import InputError
from attofano.measured.reading.grid import Grid, from_matrix, from_points
from attofano.readers.files import check_values, is_compressed, read_bytes
from attofano.readers.hdf5 import opened
from attofano.readers.numbers import to_floats
from attofano.readers.text import decode


class _Found(NamedTuple):
    """The datasets that a source names. Delays may be numbers from the names of the signal."""

    delay: "h5py.Dataset | Floats"
    axis: h5py.Dataset | None
    signal: list[h5py.Dataset]


def check_datasets(source: Source, names: Datasets) -> None:
    """Check that the datasets exist and are within the limit, without reading them."""
    with _opened(source) as file:
        _find(file, source, names)


def read_datasets(source: Source, names: Datasets) -> Grid:
    """Read a matrix, one dataset per delay, or three datasets in long form.

    Without an axis dataset, the axis counts the samples from 0.
    """
    with _opened(source) as file:
        found = _find(file, source, names)
        delays = _vector(found.delay, source, "delay")
        axis = None if found.axis is None else _vector(found.axis, source, "axis")
        if NUMBER in names.signal:
            rows = [_vector(dataset, source, "signal") for dataset in found.signal]
            for dataset, row in zip(found.signal, rows, strict=True):
                if len(row) != len(rows[0]):
                    cause = f"{_name(dataset)} has {len(row)} values and the first {len(rows[0])}"
                    raise _fault(source, "signal", f"{cause}; all must have one length")
            signal = np.array(rows)
        else:
            signal = _values(found.signal[0], source, "signal").squeeze()
    if signal.ndim == 1 and axis is not None and len(delays) == len(axis) == len(signal):
        return from_points(delays, axis, signal, source.repeats, source.file)
    if signal.ndim == 1 and len(delays) == 1:
        signal = signal[None]
    layouts = {"row_per_delay": signal}
    if NUMBER not in names.signal:
        layouts["column_per_delay"] = signal.T
        layouts = {source.layout: layouts[source.layout]} if source.layout else layouts
    fitting = [
        matrix
        for matrix in layouts.values()
        if matrix.ndim == 2
        and len(matrix) == len(delays)
        and (axis is None or matrix.shape[1] == len(axis))
    ]
    if not fitting:
        others = "" if axis is None else f" and {len(axis)} axis values"
        cause = f"the shape {signal.shape} does not fit {len(delays)} delays{others}"
        raise _fault(source, "signal", f"{cause}; check the names and layout")
    if len(fitting) > 1:
        raise _fault(source, "signal", "is square; set layout to row_per_delay or column_per_delay")
    if axis is None:
        axis = np.arange(fitting[0].shape[1], dtype=np.float64)
    return from_matrix(Grid(delays, axis, fitting[0]), source.repeats, source.file)


@contextmanager
def _opened(source: Source) -> Iterator[h5py.File]:
    path = source.file
    unpacked = io.BytesIO(read_bytes(path, source.max_size_mb)) if is_compressed(path) else None
    try:
        with h5py.File(unpacked) if unpacked else opened(path) as file:
            yield file
    except (OSError, KeyError, RuntimeError) as error:
        cause = " ".join(str(error).split())
        raise InputError(f"{path}: cannot be read as HDF5 ({cause}); copy it again") from None


def _fault(source: Source, key: str, cause: str) -> InputError:
    return InputError(f"{source.file}: datasets.{key}: {cause}")


def _text(name: str | bytes) -> str:
    return name if isinstance(name, str) else name.decode("cp1252", errors="replace")


def _name(item: h5py.HLObject) -> str:
    return repr(_text(item.name))


def _find(file: h5py.File, source: Source, names: Datasets) -> _Found:
    numbered = _matches(file, source, "signal", names.signal)
    signal = [dataset for _, dataset in numbered]
    check_values(source.file, sum(dataset.size for dataset in signal), source.max_values)
    return _Found(
        np.array([number for number, _ in numbered])
        if names.delay == NUMBER
        else _matches(file, source, "delay", names.delay)[0][1],
        _matches(file, source, "axis", names.axis)[0][1] if names.axis else None,
        signal,
    )


def _matches(
    file: h5py.File, source: Source, key: str, pattern: str
) -> list[tuple[float, h5py.Dataset]]:
    """Return the datasets that fit a name, sorted by the number in it.

    Spaces around each part of a name do not count.
    """
    level = [(0.0, file)]
    for part in filter(None, pattern.split("/")):
        fits = re.compile(r"(-?\d+(?:[.,]\d+)?)".join(map(re.escape, part.strip().split(NUMBER))))
        deeper = []
        for number, group in level:
            held = list(group) if isinstance(group, h5py.Group) else []
            found = [
                (float(match[1].replace(",", ".")) if match.groups() else number, group[name])
                for name in held
                if (match := fits.fullmatch(_text(name).strip()))
            ]
            if not found:
                listed = ", ".join(repr(_text(name)) for name in held[:10]) or "nothing"
                more = ", ..." if len(held) > 10 else ""
                cause = f"no {part!r} in {_name(group)}, which holds {listed}{more}"
                raise _fault(source, key, cause)
            deeper += found
        level = sorted(deeper, key=lambda pair: pair[0])
    for index, (number, item) in enumerate(level):
        if not isinstance(item, h5py.Dataset) or not item.size:
            raise _fault(source, key, f"{_name(item)} is a group or empty; name a dataset")
        if index and number == level[index - 1][0]:
            both = f"{_name(level[index - 1][1])} and {_name(item)}"
            raise _fault(source, key, f"{both} cannot be told apart; rename one")
        check_values(source.file, item.size, source.max_values)
    return level


def _values(dataset: h5py.Dataset, source: Source, key: str) -> Floats:
    """Return finite numbers, which the file may hold as text."""
    if h5py.check_string_dtype(dataset.dtype):
        cells = [" ".join(decode(cell, source.file).split()) for cell in np.ravel(dataset[()])]

        def place(row: int, _: int) -> str:
            return f"{source.file}: datasets.{key}: {_name(dataset)}, index {row}"

        rows = [cell or "empty" for cell in cells]
        return to_floats(rows, source.decimal_mark, place, european=False).reshape(dataset.shape)
    if dataset.dtype.kind not in "iuf":
        raise _fault(source, key, f"{_name(dataset)} holds {dataset.dtype}, not real numbers")
    values = np.asarray(dataset[()], dtype=np.float64)
    if not np.isfinite(values).all():
        index = np.argwhere(~np.isfinite(np.atleast_1d(values)))[0].tolist()
        raise _fault(source, key, f"{_name(dataset)} is not finite at {index}; correct the value")
    return values


def _vector(dataset: "h5py.Dataset | Floats", source: Source, key: str) -> Floats:
    if isinstance(dataset, np.ndarray):
        return dataset
    if max(dataset.shape, default=1) != dataset.size:
        raise _fault(source, key, f"{_name(dataset)} has shape {dataset.shape}; expected a vector")
    return _values(dataset, source, key).ravel()
