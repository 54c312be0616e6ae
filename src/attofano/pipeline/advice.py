"""The model's warnings for a study, before it runs."""

from collections.abc import Iterator
from typing import get_args

from attofano.model.parameters import Form
from attofano.model.validity import concerns
from attofano.pipeline.work import Work
from attofano.storage.parameters import load_parameters


def model_warnings(work: Work) -> Iterator[str]:
    """Cover the scans whose parameters exist already. The others warn when they run."""
    for name, each in work.scans.items():
        for form in get_args(Form):
            if each.parameters and form in each.methods:
                atom, found = load_parameters(each.parameters).of(form), dict[str, str]()
                for pump, probe in each.scan.pairs():
                    error = max(pump.gaussians().error, probe.gaussians().error)
                    found = concerns(atom, form, probe, each.scan.energies(), error) | found
                yield from (f"{name}.{form}: {message}" for message in found.values())
