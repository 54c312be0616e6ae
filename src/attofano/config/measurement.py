"""A measurement in a study: its file, its analysis and its fit."""

from typing import Annotated

from pydantic import Field, PositiveFloat, PositiveInt

from attofano.config.fit import FitSettings
from attofano.config.source import Source
from attofano.schema import Section


class Analysis(Section):
    """Without `sidebands`, every even order that the energy axis holds is analysed."""

    sidebands: Annotated[tuple[PositiveInt, ...], Field(min_length=1)] | None = None
    half_width_ev: PositiveFloat | None = None
    trend: Annotated[int, Field(ge=0, le=6)] = 2
    beat_at_omega: bool = True


class Measurement(Source):
    analysis: Analysis = Analysis()
    fit: FitSettings | None = None
