"""What every model's scenario has. A scenario is immutable, and checked once, when it is read."""

from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, ValidationError, field_validator, model_validator

from ..errors import InputError
from ..numerics.curves import Curve
from ..numerics.rounding import ROUNDING
from . import links, schedules
from .fields import MAX_AGE, MAX_AMOUNT, MAX_POINTS, MAX_YEARS, About, Amount, Number, Part, one_of, walk
from .messages import explain
from .mixing import Mixing, Proportionate
from .origins import Origins
from .ranges import MAX_RANGES, Range
from .schedules import Schedule

STRENGTH = "transmission.strength"
Name = Annotated[str, Field(strict=True, max_length=200)]


def multiplier(label: str, help: str, section: str, axis: str = "age") -> About:
    return About(label, help, unit="relative", section=section, high=1e6, usual=(0, 2), axis=axis)


class Transmission(Part):
    strength: Annotated[
        Number,
        About(
            "Transmission strength",
            "Scales all transmission. With real contacts it is the chance of infection per contact.",
            "β",
            section="Transmission",
        ),
    ]
    mixing: Annotated[Mixing, About("Who mixes with whom", "Contact between ages.", section="Transmission")] = (
        Proportionate()
    )
    susceptibility: Annotated[
        Schedule, multiplier("Susceptibility", "How easily each age is infected.", "Transmission")
    ] = 1.0
    infectiousness: Annotated[
        Schedule, multiplier("Infectiousness", "How easily each age infects others.", "Transmission")
    ] = 1.0


class Introduced(Part):
    title = "From given shares"
    infected: Annotated[
        Schedule,
        About("Infected at the start", "The share of those who are not immune.", high=1, usual=(0, 0.05), axis="age"),
    ] = 0.001


class Seeded(Introduced):
    immune: Annotated[
        Schedule | None,
        About("Immune at the start", "Left out, it is those whom vaccination has reached.", high=1, axis="age"),
    ] = None


class Near(Part):
    prevalence: Amount
    mean_age: Amount | None = None


class Endemic(Part):
    """Of several endemic states, the one closest to `near` is taken; without it, the most prevalent.

    "cycle" starts on the attracting cycle: of several, the one whose peak is closest to `near`.
    """

    origin: Literal["endemic", "endemic-unvaccinated", "cycle"] = Field(alias="from")
    nudge: Annotated[
        Number,
        About(
            "Nudge", "0.1 starts with a tenth more infected than the endemic state.", low=-1, high=100, usual=(-0.9, 2)
        ),
    ] = 0.0
    near: Near | None = None


if TYPE_CHECKING:
    Initial = Introduced | Endemic
    InitialWithoutImmunity = Initial
else:
    InitialWithoutImmunity = one_of(
        "from", {"endemic": Endemic, "cycle": Endemic}, untagged=Introduced, expected="the starting share, or "
    )
    Initial = one_of(
        "from",
        {"endemic": Endemic, "endemic-unvaccinated": Endemic, "cycle": Endemic},
        untagged=Seeded,
        expected="the starting shares, or ",
    )


START = About("Start", "Where the run begins.", section="Run")


class Sweep(Part):
    """The diagram's axis: the path of a number, or of a schedule, which is then multiplied by the value."""

    parameter: Name = STRENGTH
    start: Number | None = Field(default=None, alias="from", ge=-MAX_AMOUNT, le=MAX_AMOUNT)
    to: Number | None = Field(default=None, ge=-MAX_AMOUNT, le=MAX_AMOUNT)

    @model_validator(mode="after")
    def _ordered(self) -> "Sweep":
        if self.to is not None and self.to <= (self.start or 0):
            raise InputError(f'the range ends at {self.to:g}. Let it end above "from", {self.start or 0:g}.', "to")
        return self


Column = Annotated[tuple[Amount, ...], Field(min_length=1, max_length=MAX_POINTS)]


class Adopted(Part):
    """A value that a fit wrote into the scenario. While it stands there, later fits count it as fitted."""

    path: Name
    value: Schedule


class Survey(Part):
    """A serological survey: of `total` people tested at each `age`, `positive` had antibodies.

    With `width`, each row is a band that many years wide, and `age` is its middle. `seropositive` names the
    compartments whose people have antibodies; left out, they are all but the first.
    """

    age: Column
    positive: Column
    total: Column
    width: Column | None = None
    name: Name = ""
    simulated: Annotated[bool, Field(strict=True)] = False
    sensitivity: Annotated[Number, Field(ge=0, le=1)] = 1.0
    specificity: Annotated[Number, Field(ge=0, le=1)] = 1.0
    seropositive: Annotated[tuple[Name, ...], Field(max_length=MAX_POINTS)] | None = None
    adopted: Annotated[tuple[Adopted, ...], Field(max_length=MAX_POINTS)] = ()

    @model_validator(mode="after")
    def _informative(self) -> "Survey":
        if self.sensitivity + self.specificity <= 1:
            message = f"a test with sensitivity {self.sensitivity:g} and specificity {self.specificity:g} is no better"
            raise InputError(f"{message} than chance. Give shares that add up to more than 1.", "sensitivity")
        return self

    @model_validator(mode="after")
    def _counts(self) -> "Survey":
        if not len(self.age) == len(self.positive) == len(self.total):
            raise InputError('"age", "positive" and "total" differ in length. Give one of each for every row.')
        if self.width is not None and len(self.width) != len(self.age):
            raise InputError(f"{len(self.width)} widths for {len(self.age)} rows. Give one for each.", "width")
        for age, positive, total in zip(self.age, self.positive, self.total, strict=True):
            if positive > total:
                raise InputError(f"at age {age:g}, {positive:g} of {total:g} are positive. Correct that row.")
        return self


class Scenario(Part):
    """Each model subclasses this with its own parameters. Make one with `read_scenario`."""

    kinds: ClassVar[dict[str, type["Scenario"]]] = {}  # filled by the catalogue
    # Keys that change neither R0 nor the endemic states.
    incidental: ClassVar[tuple[str, ...]] = (
        "name", "initial", "horizon", "sweep", "harm", "harm_name", "survey", "origins", "uncertain", "pinned",
    )  # fmt: skip

    format: Literal[1] = 1
    model: str
    name: Name = ""
    transmission: Transmission
    max_age: Annotated[
        Number, About("Oldest age", "Whoever reaches it leaves.", "ω", "years", "Population", 1, MAX_AGE, (40, 120))
    ]
    mortality: Annotated[
        Schedule,
        About(
            "Death rate", "Deaths from other causes.", "μ(a)", "per year", "Population",
            high=100, usual=(1e-4, 1), log=True, axis="age", shapes=("gompertz", "country"),
        ),
    ]  # fmt: skip
    initial: Annotated[Initial, START] = Seeded()
    horizon: Annotated[
        Number, About("Years simulated", "How long the run lasts.", "", "years", "Run", 0.01, MAX_YEARS, (1, 200))
    ] = 50.0
    sweep: Sweep = Sweep()
    harm: Annotated[
        Schedule | None,
        About(
            "Harm by age",
            "The harm done by one infection at each age, in any unit.",
            section="Harm",
            high=1e6,
            axis="age",
        ),
    ] = None
    harm_name: Name | None = None  # what `harm` measures
    survey: Survey | None = None
    origins: Origins | None = None
    uncertain: Annotated[tuple[Range, ...], Field(max_length=MAX_RANGES)] = ()
    pinned: tuple[Any, ...] = ()

    @classmethod
    def hint(cls, key: str) -> str:
        owners = [name for name, kind in cls.kinds.items() if key in kind.model_fields]
        return f' "{key}" belongs to the models {", ".join(owners)}.' if owners else ""

    @field_validator("pinned", mode="before")
    @classmethod
    def _read_pinned(cls, pinned: Any) -> tuple["Scenario", ...]:
        if not isinstance(pinned, list | tuple) or len(pinned) > 4:
            raise InputError("give a list of at most 4 scenarios.")
        read = []
        for number, data in enumerate(pinned):
            if isinstance(data, dict) and data.get("pinned"):
                raise InputError("a pinned scenario cannot have pinned ones of its own. Remove them.", str(number))
            try:
                read.append(Scenario.from_dict(data))
            except InputError as error:
                raise InputError(error.message, f"{number}.{error.path}".rstrip(".")) from None
        return tuple(read)

    @model_validator(mode="after")
    def _schedules_fit(self) -> Self:
        for path, about, value in walk(self):
            if about.axis and value is not None:
                schedules.check(value, about, path, self.max_age)
        return self

    @staticmethod
    def from_dict(data: Any) -> "Scenario":
        if not isinstance(data, dict):
            raise InputError('A scenario is a JSON object, such as {"format": 1, "model": "sir", ...}.')
        version, model = data.get("format", 1), data.get("model")
        if isinstance(version, bool) or not isinstance(version, int | float):
            raise InputError("this is not a number. Write it as 1, without quotes.", "format")
        if version != 1:
            raise InputError(f"this release reads format 1, not {str(version)[:20]}. Try a newer epilexis.", "format")
        if not isinstance(model, str) or model not in Scenario.kinds:
            found = "missing" if model is None else f'"{str(model)[:40]}" is not a model'
            raise InputError(f"{found}. Use one of: {', '.join(Scenario.kinds)}.", "model")
        try:
            return Scenario.kinds[model].model_validate(data)
        except ValidationError as error:
            raise explain(error) from None

    def to_dict(self) -> dict[str, Any]:
        """Returns the scenario as it would stand in a file, with its defaults written out.

        >>> example("measles-uk").to_dict()["model"]
        'sir'
        """
        data = self.model_dump(mode="json", exclude_none=True, exclude={"pinned"})
        if self.pinned:
            data["pinned"] = [pinned.to_dict() for pinned in self.pinned]
        return data

    def link(self, page: str = "http://127.0.0.1:8050/") -> str:
        """Returns the address that opens this scenario on the dashboard served at `page`.

        >>> read_scenario(example("measles-uk").link("https://example.org/epilexis/")).model
        'sir'
        """
        return links.to_link(self.to_dict(), page)

    def __repr__(self) -> str:
        return f"Scenario(model={self.model!r}, name={self.name!r}, strength={self.strength:.4g})"

    __str__ = __repr__

    def replace(self, changes: dict[str, Any]) -> "Scenario":
        """A checked copy with some values changed.

        Args:
            changes: New values by dotted path, as they would stand in a file. None removes a key.

        Returns:
            The new scenario. If it is not a valid one, the `InputError` names the key at fault.

        Example:
            >>> example("measles-uk").replace({"transmission.strength": 2, "horizon": 10}).horizon
            10.0
        """
        data = self.to_dict()
        for path, value in changes.items():
            *parents, key = path.split(".")
            node: Any = data
            try:
                for parent in parents:
                    node = node[int(parent)] if isinstance(node, list) else node.setdefault(parent, {})
                if value is None:
                    node.pop(key, None)
                else:
                    node[int(key) if isinstance(node, list) else key] = value
            except (AttributeError, IndexError, TypeError, ValueError):
                raise InputError("the scenario has no such key. Check the path.", path) from None
        return Scenario.from_dict(data)

    @property
    def strength(self) -> float:
        return self.transmission.strength

    @property
    def ages(self) -> tuple[float, float]:
        return 0.0, self.max_age

    @property
    def growing(self) -> bool:
        """Whether fertility sets the population's growth rate, or it is stationary."""
        return False

    @property
    def averaged(self) -> bool:
        """Whether its endemic states and branch are those of the yearly means, with its season left out."""
        return False

    @property
    def vaccination_paths(self) -> tuple[str, ...]:
        """The dotted paths of the schedules that make up the programme. Empty if the model cannot vaccinate."""
        return ("vaccination",) if "vaccination" in type(self).model_fields else ()

    @property
    def vaccinates(self) -> bool:
        """Whether the programme reaches anybody."""
        return any(self.curve(path).integral(self.max_age) > 0 for path in self.vaccination_paths)

    @property
    def r_symbol(self) -> str:
        """What results' `r0` is called where people read it: R0 is always without vaccination, and Rv with it."""
        return "Rv" if self.vaccinates else "R0"

    def with_programme(self, schedule: Any) -> "Scenario":
        """With `schedule`, as it would stand in a file, in place of the vaccination."""
        if not self.vaccination_paths:
            raise InputError(f'"{self.model}" has no vaccination. Use "compartments" or the SIR family.', "model")
        return self.replace(dict.fromkeys(self.vaccination_paths, schedule))

    def unvaccinated(self) -> "Scenario":
        """With every schedule of the programme at 0, and all else as it is."""
        given = [path for path in self.vaccination_paths if self.value_at(path) != 0]
        return self.replace(dict.fromkeys(given, 0.0)) if given else self

    def value_at(self, path: str) -> Any:
        """What stands at a dotted path, such as "transmission.strength" or "flows.2.rate"."""
        value: Any = self
        for key in path.split("."):
            value = value[int(key)] if isinstance(value, tuple) else getattr(value, key)
        return value

    def curve(self, path: str) -> Curve:
        """The schedule at a dotted path, as a function."""
        value = self.value_at(path)
        return schedules.curve(0.0 if value is None else value, path)

    def at_strength(self, strength: float) -> Self:
        return self.model_copy(update={"transmission": self.transmission.model_copy(update={"strength": strength})})

    def bare(self) -> Self:
        """With the incidental keys at their defaults."""
        fields = type(self).model_fields
        return self.model_copy(update={key: fields[key].default for key in self.incidental})

    def structure(self) -> Self:
        """What the endemic branch depends on, at strength 1: the key under which work is reused."""
        return self.bare().at_strength(1.0)


FERTILITY = About(
    "Fertility", "Births a year per person, men included: about half the rate per woman.", "f(a)", "per year",
    "Population", high=100, usual=(0, 0.15), axis="age", shapes=("country",),
)  # fmt: skip
RECOVERY = About(
    "Recovery rate", "One over the time spent infectious: 52 a year is one week.", "γ(a)", "per year", "Recovery",
    high=730, usual=(0.01, 730), log=True, axis="age",
)  # fmt: skip
VERTICAL = About(
    "Mother to child", "The share of infected parents' newborns who are infected.", "q", "", "Transmission", high=1
)


def check_parents(scenario: Scenario, why: str) -> None:
    if scenario.curve("fertility").integral(scenario.max_age) <= ROUNDING:
        raise InputError(
            f"nobody gives birth before age {scenario.max_age:g}. Give a fertility schedule: {why}.", "fertility"
        )
