"""Reading a study file: names, users' files, and one-line error messages."""

import codecs
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar

import yaml
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ValidationError,
    ValidationInfo,
)

from attofano.errors import InputError, KeyFault

SectionT = TypeVar("SectionT", bound=BaseModel)


def _safe_name(name: object) -> str:
    text = str(name)
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_+-]{0,63}", text):
        raise ValueError(
            f"{text!r} cannot name a file: use up to 64 letters, digits, _, + or -, "
            "and start with a letter or digit"
        )
    return text


def _existing_file(path: Path, info: ValidationInfo) -> Path:
    folders = [*(info.context or {}).get("folders", ()), Path.cwd()]
    for folder in folders:
        if (found := Path(folder) / path.expanduser()).is_file():
            return found.absolute()
    raise ValueError(f"no such file: {str(path)!r}")


Name = Annotated[str, BeforeValidator(_safe_name)]
"""A name that becomes part of an output path."""

InputFile = Annotated[Path, AfterValidator(_existing_file)]
"""A user's file, sought beside the study file and then in the working directory."""


def parse(
    section: type[SectionT], data: object, source: str, folders: tuple[Path, ...] = ()
) -> SectionT:
    """Validate `data`, or raise an InputError that reads "source: key: cause"."""
    try:
        return section.model_validate(data, context={"folders": folders})
    except ValidationError as error:
        fault = error.errors()[0]
        keys = _keys(fault["loc"], data, missing=fault["type"] == "missing")
        cause = fault.get("ctx", {}).get("error")
        if isinstance(cause, KeyFault):
            keys.append(cause.key)
        if cause is not None:
            message = str(cause)
        elif fault["type"] == "missing":
            message = "this key is required"
        else:
            message = f"{fault['msg'][0].lower()}{fault['msg'][1:]} (got {fault['input']!r:.60})"
        line = ": ".join(filter(None, [source, ".".join(keys), message]))
        raise InputError(" ".join(line.splitlines())) from None


def _keys(location: tuple[int | str, ...], data: Any, *, missing: bool) -> list[str]:
    """Keep the steps of pydantic's location that the user wrote, dropping union tags."""
    keys = []
    for step in location:
        in_list = isinstance(data, list | tuple) and isinstance(step, int) and step < len(data)
        if in_list or (isinstance(data, Mapping) and step in data):
            keys.append(str(step))
            data = data[step]
    return [*keys, str(location[-1])] if missing else keys


class _UniqueKeyLoader(yaml.SafeLoader):
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(
                        None, None, f"{key.value} is given twice", key.start_mark
                    )
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def read_yaml(path: Path) -> dict[str, Any]:
    """Read a YAML mapping in UTF-8 or UTF-16, or raise an InputError that names the line."""
    try:
        data = yaml.load(path.read_bytes(), _UniqueKeyLoader)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else "?"
        raise InputError(f"{path}: line {line}: not valid YAML: {error.problem}") from None
    except yaml.YAMLError:
        raise InputError(f"{path}: not UTF-8 text; save it as UTF-8") from None
    if not isinstance(data, dict):
        raise InputError(f"{path}: expected lines of the form 'key: value'")
    return data


def read_study(path: Path) -> dict[str, Any]:
    """Read a file that Snakemake reads too, which it can in UTF-8 only."""
    data = read_yaml(path)
    if path.read_bytes().startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        raise InputError(f"{path}: this is UTF-16 text; save it as UTF-8")
    return data
