"""Which backend can be used."""

import subprocess
import sys
import warnings
from functools import cache
from importlib.util import find_spec
from typing import Literal

from attofano.tdse.backend import Backend, NumpyBackend

BackendName = Literal["auto", "petsc", "numpy"]
NUMPY_NOTICE = "so the TDSE runs on the NumPy backend, which gives the same results"


@cache
def petsc_fault() -> str | None:
    """Say why petsc4py cannot be used, if so. Another process loads it, and starts no MPI."""
    if find_spec("petsc4py") is None:
        return "petsc4py is not installed"
    code = f"import sys; sys.path[:] = {sys.path!r}; import petsc4py.lib as p; p.ImportPETSc()"
    trial = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    if trial.returncode == 0:
        return None
    cause = trial.stderr.strip().rpartition("\n")[2] or f"exit status {trial.returncode}"
    return f"petsc4py is installed but does not import ({cause})"


def make_backend(name: BackendName) -> Backend:
    """Return PETSc, unless NumPy is asked for or the name is "auto" and PETSc does not work."""
    if name == "numpy" or (name == "auto" and find_spec("petsc4py") is None):
        return NumpyBackend()
    if name == "auto" and petsc_fault():
        warnings.warn(f"{petsc_fault()}, {NUMPY_NOTICE}", RuntimeWarning, stacklevel=2)
        return NumpyBackend()
    from attofano.tdse.petsc_backend import PetscBackend

    return PetscBackend()
