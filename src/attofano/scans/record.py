"""The resolved settings that travel with an ab initio result."""

from dataclasses import asdict
from typing import Any

from attofano.config.scan import Scan
from attofano.config.tdse import Plan


def ab_initio_record(plan: Plan, scan: Scan) -> dict[str, Any]:
    """Return the scan as the user wrote it, and the atom, basis and numerics in atomic units."""
    return {"scan": scan.model_dump(mode="json"), **asdict(plan)}
