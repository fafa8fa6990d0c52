"""Edits that change several keys of a scenario at once."""

import re
from typing import Any

from ...errors import InputError
from ...families.compartments.scenario import PYRAMID, Compartments
from ...families.hiv.scenario import Hiv
from ...families.sir.scenario import Sir
from ...families.sir.translation import as_compartments
from ...scenario import countries
from ...scenario.base import Scenario
from ...scenario.fields import walk
from ...scenario.mixing import CountryContacts
from ...scenario.schedules import CountrySchedule

_SHORT_NAMES = {"GBR": "UK", "USA": "US"}
_WITH_ARTICLE = ("United", "Republic", "Islands", "Netherlands", "Philippines", "Bahamas", "Gambia")
_ONLY_IN_SOME = ("vertical", "external")  # the keys in which the models of the SIR family differ


def with_country(scenario: Scenario, code: str, year: int) -> Scenario:
    """The scenario in another country or year. The strength is kept, so R0 changes.

    Args:
        scenario: any scenario. In `hiv` only mortality changes, as everyday contacts are not sexual mixing.
        code: the ISO 3166 three-letter code.
        year: every tenth year from 1950 to 2100.

    Returns:
        It with that country's mortality, fertility and contacts, and its pyramid and size if it had a country's. A name
        such as "Measles in the UK" follows.

    Example:
        >>> with_country(example("measles-uk"), "NGA", 2020).name
        'Measles in Nigeria'
    """
    place = {"kind": "country", "code": code, "year": year}
    changes: dict[str, Any] = {"mortality": place}
    if not isinstance(scenario, Hiv):
        by_age = isinstance(scenario, Compartments) or getattr(scenario.value_at("fertility"), "by_age", None)
        changes["fertility"] = place | ({"by_age": True} if by_age else {})
        changes["transmission.mixing"] = {"kind": "country", "code": code}
    if isinstance(scenario, Compartments) and isinstance(scenario.pyramid, CountrySchedule):
        changes["population"] = place
    return _relocated(scenario, scenario.replace(changes))


def with_year(scenario: Scenario, year: int) -> Scenario:
    """The scenario with every schedule that comes from a country taken in another year. All else stays."""
    dated = [key for key, value in scenario if isinstance(value, CountrySchedule)]
    return _relocated(scenario, scenario.replace({f"{key}.year": year for key in dated}))


def _relocated(before: Scenario, after: Scenario) -> Scenario:
    """`after`, with the name and the number of people moved too where they were those of the old country."""
    old, new = before.mortality, after.mortality
    if not (isinstance(old, CountrySchedule) and isinstance(new, CountrySchedule)):
        return after
    spellings = "|".join(re.escape(name) for name in (countries.names()[old.code], _SHORT_NAMES.get(old.code)) if name)
    name = _SHORT_NAMES.get(new.code, countries.names()[new.code])
    article = "the " if any(word in countries.names()[new.code] for word in _WITH_ARTICLE) else ""
    changes: dict[str, Any] = {"name": re.sub(rf"\b(the )?({spellings})(?!\w)", article + name, before.name)}
    if getattr(before, "people", None) == countries.size(old.code, old.year):
        changes["people"] = countries.size(new.code, new.year)
    return after.replace(changes)


def sources(scenario: Scenario) -> list[dict[str, str]]:
    """For each parameter that comes from a country: `path`, `what`, `source`, `licence`, `citation` and `url`."""
    found = []
    pyramid = [("population", PYRAMID, scenario.pyramid)] if isinstance(scenario, Compartments) else []
    for path, about, value in [*walk(scenario), *pyramid]:
        if isinstance(value, CountrySchedule | CountryContacts):
            when = f", {value.year}" if isinstance(value, CountrySchedule) else ""
            what = f"{about.label}: {countries.names()[value.code]}{when}"
            source = countries.provenance(value.code, path.rpartition(".")[2], bool(getattr(value, "by_age", False)))
            found.append({"path": path, "what": what} | source)
    return found


def carried(scenario: Scenario, model: str) -> Scenario | None:
    """The same infection in another model, or None if that model cannot hold all of it with the same meaning.

    Only the SIR family's scenarios travel: to each other, and to `compartments`. Nothing is borrowed, dropped or
    rescaled. The population is the one difference, as it grows in `sir-vertical` and is stationary in the other two.

    Example:
        >>> carried(example("measles-uk"), "sir-vertical").recovery, carried(example("measles-uk"), "hiv")
        (28.0, None)
    """
    target = Scenario.kinds[model]
    if model == scenario.model:
        return scenario
    if not isinstance(scenario, Sir) or not issubclass(target, Sir | Compartments):
        return None
    if issubclass(target, Compartments):
        return as_compartments(scenario)
    data = scenario.to_dict() | {"model": model}
    lost = [key for key in _ONLY_IN_SOME if key in data and key not in target.model_fields]
    if any(data.pop(key) != 0 for key in lost):
        return None
    if scenario.sweep.parameter.partition(".")[0] in lost:
        del data["sweep"]
    try:
        return Scenario.from_dict(data)
    except InputError:  # it lacks something, such as fertility
        return None
