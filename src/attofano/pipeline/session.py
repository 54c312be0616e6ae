"""Loading a study, and guarding its results while Snakemake runs."""

import fcntl
import shutil
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import IO, Any, NoReturn

from snakemake.utils import update_config

from attofano.config.base import parse, read_yaml
from attofano.config.study import Study
from attofano.errors import InputError
from attofano.pipeline.bundle import bundle
from attofano.pipeline.calls import Calls
from attofano.pipeline.layout import Layout
from attofano.pipeline.work import Work
from attofano.storage.hdf5 import recorded_key

_ABANDONED_S = 3600


def resolve(config: Mapping[str, Any], files: Sequence[str | Path]) -> Work:
    """Check a study. With no file and no scans, it is the paper's, with `config` on top."""
    paths, data = [Path(file) for file in files], dict(config)
    for path in paths:
        read_yaml(path)  # Snakemake's own reading lets a repeated key through
    if not paths and not {"scans", "measurements"} & data.keys():
        paths = [bundle() / "config" / "paper.yaml"]
        data = read_yaml(paths[0])
        update_config(data, config)
    source = ", ".join(map(_short, paths)) or "config"
    study = parse(Study, data, source, tuple(path.parent for path in reversed(paths)))
    for key, file in _users_files(study.model_dump(), ""):
        if {"{", "}"} & set(str(file)):
            raise InputError(
                f"{source}: {key}: Snakemake takes the braces in {str(file)!r} "
                "for a wildcard; rename it"
            )
    return Work(study, source)


def _users_files(data: object, key: str) -> Iterator[tuple[str, Path]]:
    if isinstance(data, Path):
        yield key.lstrip("."), data
    elif isinstance(data, dict | tuple):
        for name, value in data.items() if isinstance(data, dict) else enumerate(data):
            yield from _users_files(value, f"{key}.{name}")


def _short(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


class Session:
    """What a Snakefile needs. Bad input ends the process with one line."""

    def __init__(self, config: Mapping[str, Any], files: Sequence[str | Path]) -> None:
        try:
            self.work = resolve(config, files)
        except InputError as error:
            _stop(str(error))
        self.layout = Layout(self.work)
        self.calls = Calls(self.layout)
        self._started = time.time()
        self._lock: IO[str] | None = None

    def untrusted(self) -> frozenset[str]:
        """List the HDF5 results that exist but were not written by this study as it now stands."""
        return frozenset(
            path
            for path, call in self.calls.by_output.items()
            if Path(path).exists() and recorded_key(Path(path)) != call.key
        )

    def begin(self) -> None:
        """Lock the study. A kill frees this lock, unlike Snakemake's own."""
        root = Path(self.layout.root)
        root.mkdir(parents=True, exist_ok=True)
        self._lock = (root / ".lock").open("w")
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            _stop(f"{root}: another run of this study is under way")
        except OSError:
            pass  # some cluster file systems have no locks
        for partial in root.rglob(".partial-*"):
            if partial.stat().st_mtime < self._started - _ABANDONED_S:
                partial.unlink()
        if (
            self.work.propagates
            and self.work.study.execution.backend == "auto"
            and not find_spec("petsc4py")
        ):
            print(
                "petsc4py is not installed, so the TDSE runs on the NumPy backend.", file=sys.stderr
            )

    def repeat_errors(self) -> None:
        """Print the jobs' own messages last, below Snakemake's account of the failure."""
        for log in Path(self.layout.root, "logs").glob("*.log"):
            if log.stat().st_mtime >= self._started:
                for line in log.read_text(encoding="utf-8", errors="replace").splitlines():
                    if line.startswith("error: "):
                        print(f"{line} (see {log})", file=sys.stderr)
        if shutil.disk_usage(self.layout.root).free < 2**20:  # then not even a log was written
            print(f"error: the disk that holds {self.layout.root} is full", file=sys.stderr)


def _stop(message: str) -> NoReturn:
    print(f"error: {message}", file=sys.stderr)
    raise SystemExit(2)
