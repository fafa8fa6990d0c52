"""How a parameter is declared: once, with everything that checking it and drawing its control need."""

import difflib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Union

from pydantic import AfterValidator, BaseModel, ConfigDict, Discriminator, Field, Tag, model_validator

from ..errors import InputError

MAX_AGE = 150
MAX_POINTS = 500
MAX_AMOUNT = 1e12  # of any number that has no tighter limit of its own
MAX_YEARS = 1000  # of a run

Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Amount = Annotated[Number, Field(ge=0, le=MAX_AMOUNT)]


def _rising(ages: tuple[float, ...]) -> tuple[float, ...]:
    for before, after in pairwise(ages):
        if after <= before:
            raise InputError(f"{after:g} follows {before:g}. List the ages in rising order, each once.")
    return ages


Ages = Annotated[
    tuple[Annotated[Number, Field(ge=0, le=1000)], ...],
    Field(min_length=1, max_length=MAX_POINTS),
    AfterValidator(_rising),
]


@dataclass(frozen=True)
class About:
    """What a parameter means. `low` and `high` are enforced; `usual` is only the span of a slider or an axis."""

    label: str
    help: str = ""
    symbol: str = ""
    unit: str = ""
    section: str = ""
    low: float = 0
    high: float = MAX_AMOUNT
    usual: tuple[float, float] = (0, 1)
    log: bool = False
    axis: str = ""  # set on schedules: what they are a function of
    shapes: tuple[str, ...] = ()  # schedule kinds allowed beside the ones that any schedule may take


class Part(BaseModel):
    """An immutable piece of a scenario."""

    model_config = ConfigDict(frozen=True, extra="forbid", serialize_by_alias=True)
    title: ClassVar[str] = ""

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in data if isinstance(data, dict) else ():
            if key not in known:
                shown = str(key)[:60]
                nearest = difflib.get_close_matches(shown, known, n=1, cutoff=0)[0]
                raise InputError(f'unknown key. The nearest known key is "{nearest}".{cls.hint(shown)}', shown)
        return data

    @classmethod
    def hint(cls, key: str) -> str:
        """More to say about an unknown key."""
        return ""

    @model_validator(mode="after")
    def _in_range(self) -> "Part":
        for name, about in declared(type(self)):
            value = getattr(self, name)
            if isinstance(value, float):
                check_range(value, about, name)
        return self


def declared(part: type[Part]) -> Iterator[tuple[str, About]]:
    for name, field in part.model_fields.items():
        for about in field.metadata:
            if isinstance(about, About):
                yield name, about


def walk(part: Part, prefix: str = "") -> Iterator[tuple[str, About, Any]]:
    """Every declared parameter under `part`, as (dotted path, description, value)."""
    abouts = dict(declared(type(part)))
    for name in type(part).model_fields:
        value = getattr(part, name)
        if name in abouts:
            yield prefix + name, abouts[name], value
        if isinstance(value, Part):
            yield from walk(value, f"{prefix}{name}.")


def check_range(value: float, about: About, path: str) -> None:
    unit = f" {about.unit}" if about.unit else ""
    if value < about.low:
        raise InputError(f"{value:g} is too low. Use at least {about.low:g}{unit}.", path)
    if value > about.high:
        raise InputError(f"{value:g} is too high. Use at most {about.high:g}{unit}.", path)


def one_of(key: str, forms: dict[str, Any], *, untagged: Any = None, expected: str = "") -> Any:
    """The type of a value whose form is named by its `key`; `untagged` is the form that has no name."""

    def tag(value: Any) -> str | None:
        name = value.get(key) if isinstance(value, dict) else getattr(value, key.replace("from", "origin"), None)
        if name is None and untagged is not None:
            fits = isinstance(value, dict | Part) == (isinstance(untagged, type) and issubclass(untagged, Part))
            return "<plain>" if fits else None
        return f"<{name}>" if isinstance(name, str) and name in forms else None

    members = [Annotated[form, Tag(f"<{name}>")] for name, form in forms.items()]
    if untagged is not None:
        members.append(Annotated[untagged, Tag("<plain>")])
    message = f'Give {expected}an object whose "{key}" is one of: {", ".join(forms)}.'
    choice = Discriminator(tag, custom_error_type="form", custom_error_message=message)
    return Annotated[Union[tuple(members)], choice]  # noqa: UP007
