"""Finished runs and checkpoints. Each file holds the key of the inputs that made it."""

from pathlib import Path
from typing import Any

import numpy as np

from attofano.errors import InputError
from attofano.storage.hdf5 import reading, store, writing
from attofano.tdse.propagator import Progress
from attofano.tdse.solver import Outcome

FORMAT_VERSION = 2
"""These files are a cache, keyed by the code: one of version 1 is passed over."""


def _save(path: Path, kind: str, key: str, arrays: dict[str, Any]) -> None:
    with writing(path, kind, FORMAT_VERSION, key) as file:
        for name, array in arrays.items():
            store(file, name, array)


def _load(path: Path, kind: str, key: str, names: list[str]) -> dict[str, Any] | None:
    """Return None for a file that is missing, damaged, or made from other inputs."""
    try:
        with reading(path, kind, FORMAT_VERSION) as file:
            return {name: file[name][()] for name in names} if file.attrs["key"] == key else None
    except InputError:
        return None


def save_outcome(outcome: Outcome, path: Path, key: str) -> None:
    checks = np.array(list(outcome.checks().values()))
    _save(path, "runs", key, {"amplitudes": outcome.amplitudes, "checks": checks})


def load_outcome(path: Path, key: str) -> Outcome | None:
    arrays = _load(path, "runs", key, ["amplitudes", "checks"])
    return None if arrays is None else Outcome(arrays["amplitudes"], *arrays["checks"])


def save_checkpoint(progress: Progress, path: Path, key: str) -> None:
    taken = progress.samples[: progress.done]
    _save(
        path,
        "checkpoint",
        key,
        {"states": progress.states, "samples": taken, "absorbed": progress.absorbed},
    )


def restore_checkpoint(progress: Progress, path: Path, key: str) -> None:
    """Move a fresh `progress` on to the checkpoint, if there is a sound one."""
    if arrays := _load(path, "checkpoint", key, ["states", "samples", "absorbed"]):
        progress.done = len(arrays["samples"])
        progress.samples[: progress.done] = arrays["samples"]
        progress.states, progress.absorbed = arrays["states"], arrays["absorbed"]
