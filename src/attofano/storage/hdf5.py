"""HDF5 files that say what they are."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import h5py

from attofano import __version__
from attofano.errors import InputError
from attofano.storage.atomic import replacing


@contextmanager
def writing(path: Path, kind: str, format_version: int, key: str = "") -> Iterator[h5py.File]:
    """Open a new file that appears at `path` only when complete. `key` stands for its inputs."""
    # Writing through a Python file makes a full disk an OSError, where HDF5's own driver may
    # crash on closing, and takes no file lock, which NFS may refuse.
    with replacing(path) as temporary, temporary.open("w+b") as raw, h5py.File(raw, "w") as file:
        file.attrs.update(
            kind=kind, format_version=format_version, code_version=__version__, key=key
        )
        yield file


@contextmanager
def reading(path: Path, kind: str, format_version: int) -> Iterator[h5py.File]:
    """Open a file of this kind and at most this version, or raise an InputError."""
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    try:
        with h5py.File(path, "r", locking=False) as file:
            if str(file.attrs.get("kind")) != kind:
                raise InputError(f"{path}: not an attofano {kind} file")
            if (found := file.attrs["format_version"]) > format_version:
                raise InputError(
                    f"{path}: format_version: {found} is newer than this attofano reads "
                    f"({format_version}); upgrade attofano"
                )
            yield file
    except (OSError, KeyError) as error:
        raise InputError(f"{path}: damaged, or not an attofano {kind} file ({error})") from None


def recorded_key(path: Path) -> str | None:
    """Return the key with which a file was written, or None if it is not a sound file of ours."""
    try:
        with h5py.File(path, "r", locking=False) as file:
            return str(file.attrs["key"])
    except (OSError, KeyError):
        return None
