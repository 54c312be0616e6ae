"""The scans that the comparison with the paper reads, by name."""

from collections.abc import Mapping
from typing import Protocol

from attofano.errors import KeyFault

REQUIRED = ("delay", "frequency", "hydrogen_single", "hydrogen_train")
"""Further scans named delay_* or hydrogen_train_* are other readings of the paper's pulses."""


class _HasMethods(Protocol):
    @property
    def methods(self) -> tuple[str, ...]: ...


def is_paper_scan(name: str) -> bool:
    return name in REQUIRED or name.startswith(("delay_", "hydrogen_train_"))


def check_paper(scans: Mapping[str, _HasMethods], *, calibrated: bool) -> None:
    for name in (*REQUIRED, *filter(is_paper_scan, scans)):
        if name not in scans or not {"tdse", "model"} <= set(scans[name].methods):
            raise KeyFault("paper", f"needs a scan named {name}, by the methods tdse and model")
    if not calibrated:
        raise KeyFault("paper", "needs the study to calibrate its own parameters for helium")
