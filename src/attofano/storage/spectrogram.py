"""Spectrograms as HDF5 with dimension scales, which xarray opens."""

import json
from pathlib import Path

import h5py
import numpy as np

from attofano.spectra import Channel, Spectrogram, axis_unit
from attofano.storage.hdf5 import reading, writing

FORMAT_VERSION = 1


def save_spectrogram(spectrogram: Spectrogram, path: str | Path, *, key: str = "") -> None:
    """Write a spectrogram, replacing any file at `path` in one step.

    `key` is what the workflow records of the inputs.
    """
    with writing(Path(path), "spectrogram", FORMAT_VERSION, key) as file:
        write_group(spectrogram, file)


def load_spectrogram(path: str | Path, *, amplitudes: bool = True) -> Spectrogram:
    """Read a file from `spectra/`, with its partial-wave amplitudes unless told not to."""
    with reading(Path(path), "spectrogram", FORMAT_VERSION) as file:
        return read_group(file, amplitudes=amplitudes)


def write_group(spectrogram: Spectrogram, group: h5py.Group) -> None:
    group.attrs.update(
        method=spectrogram.method,
        ionisation_energy_ev=spectrogram.ionisation_energy_ev,
        settings=json.dumps(spectrogram.settings),
    )

    def store(name: str, data: object, units: str, scales: list[h5py.Dataset]) -> h5py.Dataset:
        dataset = group.create_dataset(name, data=data)
        dataset.attrs["units"] = units
        for dimension, scale in zip(dataset.dims, scales, strict=False):
            dimension.attach_scale(scale)
        if not scales:
            dataset.make_scale(name)
        return dataset

    axes = [store(name, axis, axis_unit(name), []) for name, axis in spectrogram.axes.items()]
    spectrum = store("spectrum", spectrogram.spectrum, "1/eV", axes)
    spectrum.attrs["axes"] = json.dumps(list(spectrogram.axes))
    if spectrogram.amplitudes is not None:
        index = store("channel", np.arange(len(spectrogram.channels)), "1", [])
        ions, orbitals, totals = zip(*spectrogram.channels, strict=True)
        store("channel_ion", np.array(ions, dtype=h5py.string_dtype()), "1", [index])
        store("channel_l", orbitals, "1", [index])
        store("channel_total_l", totals, "1", [index])
        store("amplitude_real", spectrogram.amplitudes.real, "1/sqrt(eV)", [index, *axes])
        store("amplitude_imag", spectrogram.amplitudes.imag, "1/sqrt(eV)", [index, *axes])


def read_group(group: h5py.Group, *, amplitudes: bool = True) -> Spectrogram:
    waves, channels = None, []
    if amplitudes and "amplitude_real" in group:
        waves = group["amplitude_real"][()].astype(np.complex128)
        waves.imag = group["amplitude_imag"][()]
        columns = group["channel_ion"].asstr(), group["channel_l"], group["channel_total_l"]
        rows = zip(*(column[()].tolist() for column in columns), strict=True)
        channels = [Channel(*row) for row in rows]
    return Spectrogram(
        axes={name: group[name][()] for name in json.loads(group["spectrum"].attrs["axes"])},
        spectrum=group["spectrum"][()],
        method=str(group.attrs["method"]),
        ionisation_energy_ev=float(group.attrs["ionisation_energy_ev"]),
        amplitudes=waves,
        channels=tuple(channels),
        settings=json.loads(group.attrs["settings"]),
    )
