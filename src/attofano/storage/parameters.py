"""The model's parameters as YAML."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from attofano.config.base import parse, read_yaml
from attofano.errors import InputError
from attofano.model.parameters import Parameters
from attofano.schema import locate
from attofano.storage.atomic import write_text

FORMAT_VERSION = 1
_SHIPPED = Path(__file__).parent.parent / "data"
_HEADER = """\
# Parameters of the finite-pulse two-photon model. Energies are those of the photoelectron.
# Any {value: ..., uncertainty: ...} may be replaced by a plain number.
"""


def shipped_parameters(atom: object) -> Path | None:
    """Return the file that comes with the package for this atom, if there is one."""
    return next((path for path in _SHIPPED.glob("*.yaml") if path.stem == atom), None)


def load_parameters(source: str | Path) -> Parameters:
    """Read a parameter file, or the shipped parameters of "helium" or "hydrogen"."""
    path = shipped_parameters(source) or Path(source)
    data = read_yaml(path)
    version = data.get("format_version", FORMAT_VERSION)
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(f"{path}: format_version: {version} is newer than this attofano reads")
    return parse(Parameters, data, str(path))


def save_parameters(
    parameters: Parameters,
    path: Path,
    uncertainties: Mapping[str, float],
    undetermined: frozenset[str] = frozenset(),
) -> None:
    """Write parameters. The other arguments go by dotted path, such as "model.ion_charge"."""
    data = parameters.model_dump(mode="json")
    for name, uncertainty in uncertainties.items():
        holder, key = locate(data, name)
        rounded = float(f"{uncertainty:.2g}") if math.isfinite(uncertainty) else None
        holder[key] = {"value": holder[key], "uncertainty": rounded}
        if name in undetermined:
            holder[key]["determined"] = False
    text = yaml.safe_dump(_tidy(data), sort_keys=False, default_flow_style=None, width=100)
    write_text(path, _HEADER + text)


def _tidy(data: Any) -> Any:
    """Round to ten digits, write real couplings as plain numbers, and drop what is unset."""
    if isinstance(data, float):
        return float(f"{data:.10g}")
    if not isinstance(data, dict):
        return data
    if data.keys() == {"real", "imag"} and data["imag"] == 0:
        return _tidy(data["real"])
    return {key: _tidy(value) for key, value in data.items() if value is not None and value != {}}
