"""Edits that change several keys of a scenario at once."""

from typing import Any

from ..catalogue import example
from ..errors import InputError, SolverError
from ..families.interface import MODELS
from ..scenario import countries
from ..scenario.base import STRENGTH, Scenario
from ..scenario.fields import walk
from . import endemic


def with_country(scenario: Scenario, code: str, year: int) -> Scenario:
    """Mortality, fertility and contacts from one country. The strength is kept, so R0 changes."""
    place = {"kind": "country", "code": code, "year": year}
    keys = {"mortality", "fertility"} & type(scenario).model_fields.keys()
    return scenario.replace(dict.fromkeys(keys, place) | {"transmission.mixing": {"kind": "country", "code": code}})


def sources(scenario: Scenario) -> list[dict[str, str]]:
    """For each parameter that comes from a country: `path`, `what`, `source`, `licence`, `citation` and `url`."""
    found = []
    for path, about, value in walk(scenario):
        if getattr(value, "kind", None) == "country":
            when = f", {value.year}" if hasattr(value, "year") else ""
            what = f"{about.label}: {countries.names()[value.code]}{when}"
            found.append({"path": path, "what": what} | countries.provenance(value.code, path.rpartition(".")[2]))
    return found


def switch_model(scenario: Scenario, model: str) -> tuple[Scenario, list[str]]:
    """The scenario in another model, and notes on what changed. What it lacks comes from that model's example."""
    if model not in MODELS:
        raise InputError(f"there is no such model. Use one of: {', '.join(MODELS)}.", "model")
    template = example(MODELS[model].example)
    # The example's interventions stay behind: nobody asked for them.
    offered = {key: value for key, value in template.to_dict().items() if key not in ("vaccination", "campaign")}
    labels = {
        path: about.label[0].lower() + about.label[1:] for each in (scenario, template) for path, about, _ in walk(each)
    }
    known = type(template).model_fields
    kept: dict[str, Any] = {key: value for key, value in scenario.to_dict().items() if key in known}
    for key in ("model", "name", "sweep"):
        del kept[key]
    while True:
        try:
            switched = Scenario.from_dict(offered | kept | {"name": "", "sweep": {}})
            break
        except InputError as error:
            if kept.pop(error.path.partition(".")[0], None) is None:
                raise
    taken = [labels.get(key, key) for key in offered if key not in {*kept, "model", "name", "sweep"}]
    notes = [f"From the example “{template.name}”: {', '.join(taken)}."] if taken else []
    if MODELS[model].strength_means != MODELS[scenario.model].strength_means:
        try:
            r0 = endemic.threshold(template).r0
            switched = endemic.with_r0(switched, r0)
            notes.append(f"Strength means something else in this model, so it was set to give R0 = {r0:.3g}.")
        except (InputError, SolverError):
            switched = switched.replace({STRENGTH: template.strength})
            notes.append("Strength means something else in this model, so it is the example's.")
    return switched, notes
