"""The strict base of everything that users write: studies, pulses and model parameters."""

import difflib
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel, ConfigDict, model_validator

from attofano.errors import KeyFault


class Section(BaseModel):
    """An immutable mapping that refuses unknown keys, NaN, and true or false for a number."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if isinstance(data, Mapping):
            for key, value in data.items():
                if key not in cls.model_fields:
                    close = [name for name in cls.model_fields if name.startswith(f"{key}_")]
                    close += difflib.get_close_matches(str(key), cls.model_fields, n=1)
                    known = ", ".join(cls.model_fields)
                    hint = f"did you mean {close[0]}?" if close else f"the keys here are {known}"
                    raise KeyFault(str(key), f"unknown key; {hint}")
                if isinstance(value, bool) and "bool" not in str(cls.model_fields[key].annotation):
                    raise KeyFault(key, f"cannot be {str(value).lower()}")
        return data


def with_numbers(data: Any, changes: Mapping[str, float]) -> Any:
    """Replace numbers in nested plain data by dotted path, such as "probe.fwhm_fs", in place."""
    for path, value in changes.items():
        holder, key = locate(data, path)
        holder[key] = value
    return data


def locate(data: Any, path: str) -> tuple[dict[str, Any], str]:
    """Return the mapping that holds the number, or the unset key, at a dotted path."""
    *parents, last = path.split(".")
    try:
        for step in parents:
            data = data[int(step) if isinstance(data, list) else step]
        if isinstance(data[last], float | int | None):
            return data, last
    except (KeyError, IndexError, TypeError, ValueError):
        pass
    known = f"; the keys there are {', '.join(data)}" if isinstance(data, Mapping) and data else ""
    raise KeyFault(path, f"is not a number that can be varied{known}")
