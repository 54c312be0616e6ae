"""Run one job: `python -m attofano.jobs LOG`, where LOG.json holds the call and its files."""

import importlib
import json
import logging
import os
import sys
import time
import warnings
from pathlib import Path

from pydantic import validate_call

from attofano.errors import AccuracyError, InputError

_RANK_VARIABLES = ("OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK")


def main(log_path: Path) -> int:
    """Everything goes to the log. Warnings and errors also go to the terminal."""
    call, files = json.loads(Path(f"{log_path}.json").read_bytes())
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.WARNING)
    first_rank = all(os.environ.get(name, "0") == "0" for name in _RANK_VARIABLES)
    file = logging.FileHandler(log_path, "w" if first_rank else "a", "utf-8")
    logging.raiseExceptions = False  # a full disk must not hide the error behind the log's own
    logging.basicConfig(format="%(message)s", handlers=[terminal, file])
    log = logging.getLogger("attofano")
    log.setLevel(logging.INFO if first_rank else logging.ERROR)
    warnings.showwarning = lambda message, *_: log.warning(
        "warning: %s: %s", log_path.stem, message
    )
    cores = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else "unknown"
    log.info("%s on cores %s", call["job"], cores)
    module, name = call["job"].split(":")
    started = time.perf_counter()
    try:
        function = getattr(importlib.import_module(f"attofano.jobs.{module}"), name)
        validate_call(function)(**call["arguments"], **files)
    except (InputError, AccuracyError, OSError) as error:
        log.error("error: %s", getattr(error, "strerror", None) or error)
        return 1
    except Exception:
        log.exception("error: %s failed", call["job"])
        return 1
    log.info("done in %.1f s", time.perf_counter() - started)
    return 0


if __name__ == "__main__":
    if main(Path(sys.argv[1])):
        # An orderly exit would wait in MPI_Finalize for ranks that are waiting for this one.
        os._exit(1)
