"""The SIR family as a case of `compartments`."""

from functools import lru_cache
from typing import Any

from ...scenario.base import STRENGTH
from ..compartments.scenario import Compartments
from .scenario import Sir

# Where each of the family's own keys goes.
PATHS = {"recovery": "flows.1.rate", "vaccination": "flows.2.rate", "vertical": "births.0.share"}


def _moved(path: str) -> str:
    key, dot, rest = path.partition(".")
    return PATHS.get(key, key) + dot + rest


@lru_cache(maxsize=32)
def as_compartments(scenario: Sir) -> Compartments:
    """The same scenario, with the same results, in the compartments S, I, R and V."""
    data = scenario.to_dict()
    vertical, campaign = data.pop("vertical", 0), data.pop("campaign", None)
    history: dict[str, Any] = {
        "model": "compartments",
        "compartments": [
            {"name": "S", "label": "Susceptible"},
            {"name": "I", "label": "Infected", "infected": True, "infectiousness": 1.0},
            {"name": "R", "label": "Recovered"},
            {"name": "V", "label": "Vaccinated"},
        ],
        "flows": [
            {"from": "S", "to": "I", "infection": 1.0, "label": "Infection"},
            {"from": "I", "to": "R", "rate": data.pop("recovery"), "label": "Recovery"},
            {"from": "S", "to": "V", "rate": data.pop("vaccination"), "vaccination": True, "label": "Vaccination"},
        ],
        "births": [{"parent": "I", "child": "I", "share": vertical}] if vertical else [],
        "population": "stable" if scenario.growing else "stationary",
        "campaigns": [campaign] if campaign else [],
    }
    swept = scenario.sweep.parameter
    kept = swept != "vertical" or vertical
    data["sweep"] = data["sweep"] | {"parameter": _moved(swept)} if kept else {"parameter": STRENGTH}
    return Compartments.model_validate(data | history)
