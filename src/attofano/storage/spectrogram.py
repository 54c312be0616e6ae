"""Spectrograms as HDF5 with dimension scales, which xarray opens."""

import json
from pathlib import Path

import h5py
import numpy as np

from attofano.spectra import Channel, Spectrogram
from attofano.storage.hdf5 import reading, writing

FORMAT_VERSION = 1
_UNITS = {"_ev": "eV", "_fs": "fs", "_fs2": "fs^2", "_nm": "nm", "_rad": "rad", "_w_cm2": "W/cm^2"}


def axis_unit(name: str) -> str:
    """Return the unit that ends the name of an axis."""
    return next((unit for suffix, unit in _UNITS.items() if name.endswith(suffix)), "1")


def save_spectrogram(spectrogram: Spectrogram, path: str | Path) -> None:
    """Write a spectrogram, replacing any file at `path` in one step."""
    with writing(Path(path), "spectrogram", FORMAT_VERSION) as file:
        file.attrs.update(
            method=spectrogram.method,
            ionisation_energy_ev=spectrogram.ionisation_energy_ev,
            settings=json.dumps(spectrogram.settings),
        )

        def store(name: str, data: object, units: str, scales: list[h5py.Dataset]) -> h5py.Dataset:
            dataset = file.create_dataset(name, data=data)
            dataset.attrs["units"] = units
            for dimension, scale in zip(dataset.dims, scales, strict=False):
                dimension.attach_scale(scale)
            if not scales:
                dataset.make_scale(name)
            return dataset

        axes = [store(name, axis, axis_unit(name), []) for name, axis in spectrogram.axes.items()]
        store("spectrum", spectrogram.spectrum, "1/eV", axes).attrs["axes"] = json.dumps(
            list(spectrogram.axes)
        )
        if spectrogram.amplitudes is not None:
            index = store("channel", np.arange(len(spectrogram.channels)), "1", [])
            ions, orbitals, totals = zip(*spectrogram.channels, strict=True)
            store("channel_ion", np.array(ions, dtype=h5py.string_dtype()), "1", [index])
            store("channel_l", orbitals, "1", [index])
            store("channel_total_l", totals, "1", [index])
            store("amplitude_real", spectrogram.amplitudes.real, "1/sqrt(eV)", [index, *axes])
            store("amplitude_imag", spectrogram.amplitudes.imag, "1/sqrt(eV)", [index, *axes])


def load_spectrogram(path: str | Path) -> Spectrogram:
    """Read a file from `spectra/`."""
    with reading(Path(path), "spectrogram", FORMAT_VERSION) as file:
        amplitudes, channels = None, []
        if "amplitude_real" in file:
            amplitudes = file["amplitude_real"][()].astype(np.complex128)
            amplitudes.imag = file["amplitude_imag"][()]
            columns = file["channel_ion"].asstr(), file["channel_l"], file["channel_total_l"]
            rows = zip(*(column[()].tolist() for column in columns), strict=True)
            channels = [Channel(*row) for row in rows]
        return Spectrogram(
            axes={name: file[name][()] for name in json.loads(file["spectrum"].attrs["axes"])},
            spectrum=file["spectrum"][()],
            method=str(file.attrs["method"]),
            ionisation_energy_ev=float(file.attrs["ionisation_energy_ev"]),
            amplitudes=amplitudes,
            channels=tuple(channels),
            settings=json.loads(file.attrs["settings"]),
        )
