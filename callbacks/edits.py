"""Edits that the browser cannot work out alone, and what it needs to know to build its controls."""

from collections.abc import Sequence
from typing import Any

from .. import models
from ..layouts.parts import Tab
from ..models import InputError, catalogue
from ..models.analysis import editing
from ..models.families.interface import MODELS
from ..models.scenario import controls, countries
from .lanes import Request, lane
from .questions.axes import rounded


def config(tabs: Sequence[Tab]) -> dict[str, Any]:
    """`epilexis.config` in the browser."""

    def model(name: str) -> dict[str, Any]:
        described = controls.describe(name)
        paths = {"", *(control["path"] for control in described)}
        offered = [tab.id for tab in tabs if tab.needs in paths]
        return {"name": name, "title": MODELS[name].title, "controls": described, "tabs": offered}

    return {
        "version": models.__version__,
        "models": [model(name) for name in MODELS],
        "examples": [
            {"key": key, "title": example.title, "about": example.look_at, "scenario": example.data}
            for key, example in catalogue.examples().items()
        ],
        "countries": [{"code": code, "name": name} for code, name in countries.names().items()],
        "years": countries.YEARS,
        "tabs": [{"id": tab.id, "answers": tab.answer is not None} for tab in tabs],
    }


@lane("strength")
def strength(request: Request) -> dict[str, Any]:
    return {"strength": rounded(models.with_r0(request.scenario(), request.number("r0", 0, 1e6)).strength, 6)}


@lane("switch")
def switch(request: Request) -> dict[str, Any]:
    model = MODELS[request.choice("model", MODELS)]
    scenario = editing.carried(request.scenario(), model.name) or models.example(model.example)
    return {"scenario": scenario.to_dict(), "notes": []}


@lane("country")
def country(request: Request) -> dict[str, Any]:
    """The table that {"kind": "country"} stands for at `path`, and where it comes from."""
    key = request.choice("path", (*countries.SCHEDULES, "transmission.mixing")).rpartition(".")[2]
    code = str(request.data.get("code")).upper()
    if code not in countries.names():
        raise InputError("There are no data for that country. Choose one from the list.")
    if key == "mixing":
        at, matrix = countries.contacts(code)
        value = {"at": at.tolist(), "matrix": matrix.tolist()}
    elif (year := request.number("year")) in countries.YEARS:
        value = countries.SCHEDULES[key](code, int(year))
    else:
        raise InputError("There are no data for that year. Choose one from the list.")
    return {"value": value, "source": countries.provenance(code, key)}
