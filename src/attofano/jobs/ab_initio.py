"""A scan by a method that works from the structure, in one job."""

from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from attofano.jobs.progress import reporter
from attofano.methods.base import method_named
from attofano.storage.spectrogram import save_spectrogram
from attofano.storage.structure import load_structure


def evaluate(method: str, plan: Any, key: str, structure: Path, spectrogram: Path) -> None:
    planned = TypeAdapter(method_named(method)).validate_python(plan)
    save_spectrogram(planned.run(load_structure(structure), reporter()), spectrogram, key=key)
