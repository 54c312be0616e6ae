"""The atomic parameters of the model. Energies are those of the photoelectron."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    StringConstraints,
    model_validator,
)

from attofano.errors import KeyFault
from attofano.model.tables import PhotonTable, Table
from attofano.schema import Section, locate, with_numbers
from attofano.units import HARTREE_EV

Form = Literal["model", "refined"]


def _value(data: Any) -> Any:
    """Take the value from {value: ..., uncertainty: ...}, as calibration writes it."""
    if isinstance(data, Mapping) and "value" in data:
        return data["value"]
    return data


Number = Annotated[float, BeforeValidator(_value)]
Positive = Annotated[PositiveFloat, BeforeValidator(_value)]
Label = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9][A-Za-z0-9_+-]*$")]


class ComplexNumber(Section):
    real: Number = 0.0
    imag: Number = 0.0

    def __complex__(self) -> complex:
        return complex(self.real, self.imag)


def _as_complex(data: Any) -> Any:
    is_pair = isinstance(data, ComplexNumber) or (isinstance(data, Mapping) and "value" not in data)
    return data if is_pair else {"real": data}


Coupling = Annotated[ComplexNumber, BeforeValidator(_as_complex)]
"""A number, or {real: ..., imag: ...}."""


class IntermediateChannel(Section):
    """A continuum reached by an odd number of photons, with its background dipole d = ⟨E|p|g⟩.

    |d| is `dipole_au`, or follows from `cross_section_mb`. With `plane_wave_charge`, `dipole_au`
    scales the dipole from a 1s orbital of that charge to a plane wave. Either is multiplied by
    (k/k0)^power exp(i[phase + phase_slope (k − k0)]), k0 being the momentum at the reference.
    A `table` over energy is one more factor. It turns the plane wave into a Coulomb wave, so that
    what it holds is smooth down to the threshold.
    """

    orbital: NonNegativeInt
    dipole_au: Number = 0.0
    cross_section_mb: Positive | None = None
    plane_wave_charge: Positive | None = None
    power: Number = 0.0
    phase_rad: Number = 0.0
    phase_slope_au: Number = 0.0
    table: Table | None = None

    @model_validator(mode="after")
    def _one_strength(self) -> Self:
        if self.cross_section_mb and (self.dipole_au or self.plane_wave_charge):
            raise KeyFault("cross_section_mb", "give this or dipole_au, not both")
        return self


class FinalChannel(Section):
    """A continuum reached by an even number of photons.

    couplings_au: Ō to each intermediate channel. If left out, those of a free electron.
    coupling_scale: a factor on either.
    background, background_slope: c in the term Ō d c of the matrix element, and dc/dk.
    table: t in one more such term, Ō d t/k, of the refined form.
    """

    orbital: NonNegativeInt
    couplings_au: dict[Label, Number] | None = None
    coupling_scale: Number = 1.0
    background: Coupling = ComplexNumber()
    background_slope: Coupling = ComplexNumber()
    table: PhotonTable | None = None


class _Level(Section):
    """`shift` is what unlisted states add to its energy, over U_p, against the photon energy."""

    energy_ev: Number
    shift: Table | None = None


class _Resonance(_Level):
    """`decays_to` weighs the couplings V to the channels. If left out, all goes to the first."""

    width_ev: Positive
    decays_to: dict[Label, Number] = {}  # noqa: RUF012

    @property
    def pole(self) -> complex:
        return complex(self.energy_ev, -self.width_ev / 2) / HARTREE_EV


class IntermediateResonance(_Resonance):
    """beta = πV_a O_βa/Ō by final channel; zeta = V_a O_ba/(V_b Ō) by final resonance.

    beta_slope is dβ/dk, about the momentum of an electron from the resonance itself.
    """

    q: Number
    beta: dict[Label, Coupling] = {}  # noqa: RUF012
    beta_slope: dict[Label, Coupling] = {}  # noqa: RUF012
    zeta: dict[Label, Coupling] = {}  # noqa: RUF012


class FinalResonance(_Resonance):
    """beta = πV_b O_bα/Ō, its coupling to the intermediate continuum."""

    beta: Coupling = ComplexNumber()


class BoundState(_Level):
    """strength = O_βn O_ng by final channel; gamma = O_bn O_ng/(πV_b) by final resonance.

    The refined form alone has the other keys. table: t in a further strength Ō d t/k.
    dipole_au: |O_ng|. ends_series: the rest of its Rydberg series follows, up to the threshold.
    """

    strength: dict[Label, Number] = {}  # noqa: RUF012
    gamma: dict[Label, Number] = {}  # noqa: RUF012
    table: dict[Label, Table] = {}  # noqa: RUF012
    dipole_au: Positive | None = None
    ends_series: bool | None = None

    @model_validator(mode="after")
    def _bound(self) -> Self:
        if self.ends_series and self.energy_ev >= 0:
            raise KeyFault("energy_ev", "must be negative in a state that ends a series")
        return self


class ModelAtom(Section):
    """One set of parameters. `ion_charge` enters the refined form only.

    crowded_energy_ev: where a series of resonances goes on, beyond those that are listed.
    """

    ionisation_energy_ev: Positive
    intermediate_channels: Annotated[dict[Label, IntermediateChannel], Field(min_length=1)]
    final_channels: Annotated[dict[Label, FinalChannel], Field(min_length=1)]
    intermediate_resonances: dict[Label, IntermediateResonance] = {}  # noqa: RUF012
    final_resonances: dict[Label, FinalResonance] = {}  # noqa: RUF012
    bound_states: dict[Label, BoundState] = {}  # noqa: RUF012
    ion_charge: NonNegativeFloat = 1.0
    reference_energy_ev: Positive = 30.0
    valid_energy_ev: tuple[float, float] | None = None
    crowded_energy_ev: tuple[float, float] | None = None

    @model_validator(mode="after")
    def _known_labels(self) -> Self:
        references = {
            "final_channels": {"couplings_au": "intermediate_channels"},
            "intermediate_resonances": {
                "decays_to": "intermediate_channels",
                "beta": "final_channels",
                "beta_slope": "final_channels",
                "zeta": "final_resonances",
            },
            "final_resonances": {"decays_to": "final_channels"},
            "bound_states": {
                "strength": "final_channels",
                "table": "final_channels",
                "gamma": "final_resonances",
            },
        }
        for section, keys in references.items():
            for name, entry in getattr(self, section).items():
                for key, target in keys.items():
                    used = getattr(entry, key) or {}
                    for label in used.keys() - getattr(self, target).keys():
                        raise KeyFault(f"{section}.{name}.{key}.{label}", f"is not among {target}")
                    if key == "decays_to" and used and not any(used.values()):
                        raise KeyFault(f"{section}.{name}.{key}", "all its weights are zero")
        return self

    @property
    def ground_energy(self) -> float:
        return -self.ionisation_energy_ev / HARTREE_EV

    def energy_tables(self) -> dict[str, Table | PhotonTable]:
        """Return the tables over the electron's energy, by their dotted paths."""
        channels = {
            f"{section}.{label}.table": channel.table
            for section in ("intermediate_channels", "final_channels")
            for label, channel in getattr(self, section).items()
            if channel.table
        }
        return channels | {
            f"bound_states.{label}.table.{final}": table
            for label, state in self.bound_states.items()
            for final, table in state.table.items()
        }

    def number(self, path: str) -> float | None:
        """Return the number at a dotted path, such as "intermediate_resonances.sp2+.q"."""
        holder, key = locate(self.model_dump(), path)
        return None if holder[key] is None else float(holder[key])

    def with_numbers(self, changes: Mapping[str, float]) -> "ModelAtom":
        """Return a copy with numbers replaced by dotted path."""
        return ModelAtom.model_validate(with_numbers(self.model_dump(), changes))


class Parameters(Section):
    """A parameter file. Without its own set, the refined form takes that of the paper's form."""

    format_version: int = 1
    model: ModelAtom
    refined: ModelAtom | None = None

    def of(self, form: Form) -> ModelAtom:
        return self.refined if form == "refined" and self.refined else self.model
