"""Edits that the browser cannot work out alone, and what it needs to know to build its controls."""

from collections.abc import Sequence
from typing import Any

from .. import models
from ..layouts.parts import Tab
from ..models import catalogue
from ..models.families.interface import MODELS
from ..models.scenario import controls, countries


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
