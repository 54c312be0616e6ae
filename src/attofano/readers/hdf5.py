"""Opening an HDF5 file to read it, whoever else has it open."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import h5py


@contextmanager
def opened(path: Path) -> Iterator[h5py.File]:
    """Take no lock, which NFS may refuse.

    HDF5 will not open a file without a lock while this process holds it with one, as xarray does.
    Then the lock is shared.
    """
    try:
        file = h5py.File(path, "r", locking=False)
    except OSError as error:
        if "locking" not in str(error):
            raise
        file = h5py.File(path, "r")
    with file:
        yield file
