"""Keys that change exactly when a job's settings or code do."""

import ast
import hashlib
import json
from dataclasses import asdict, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

_ROOT = Path(__file__).parent.parent.parent


def _plain(value: Any) -> Any:
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json")
    if is_dataclass(value) and not isinstance(value, type):
        return asdict(value)
    if isinstance(value, np.ndarray):
        return hashlib.sha256(np.ascontiguousarray(value).tobytes()).hexdigest()
    if isinstance(value, Path):
        return str(value)
    raise TypeError(f"cannot serialise {type(value).__name__}")


def to_json(value: object) -> str:
    """Serialise settings. An array stands as its hash."""
    return json.dumps(value, default=_plain, separators=(",", ":"))


def fingerprint(*values: object) -> str:
    return hashlib.sha256(to_json(values).encode()).hexdigest()[:24]


@cache
def _source(module: str) -> tuple[str, frozenset[str]]:
    """Return the hash of a module's syntax, and the modules of ours that it imports."""
    path = _ROOT.joinpath(*module.split(".")).with_suffix(".py")
    if not path.is_file():
        return "", frozenset()
    tree = ast.parse(path.read_bytes())
    imported = {
        name
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom) and node.module and node.module.startswith("attofano")
        for name in (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
    }
    return hashlib.sha256(ast.unparse(tree).encode()).hexdigest(), frozenset(imported)


def dependencies(module: str) -> set[str]:
    """Return a module and all of ours that it imports, directly or not."""
    found, waiting = set(), [module]
    while waiting:
        if (name := waiting.pop()) not in found and _source(name)[0]:
            found.add(name)
            waiting += _source(name)[1]
    return found


@cache
def code_hash(module: str) -> str:
    """Hash all the code that a module can run. Comments and layout do not count."""
    return fingerprint([_source(name)[0] for name in sorted(dependencies(module))])
