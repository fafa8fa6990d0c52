"""The seasonal SIS model as a case of `compartments`, which it is but for a season in recovery."""

from ...errors import InputError
from ..compartments.scenario import Compartments
from .scenario import Sis


def as_compartments(scenario: Sis) -> Compartments:
    """The same scenario in the compartments S and I. Its sweep is dropped, as the paths differ."""
    if scenario.curve("season.recovery_amplitude").integral(scenario.max_age) > 0:
        raise InputError(
            "only this model lets recovery follow the seasons. Set this to 0.", "season.recovery_amplitude"
        )
    data = scenario.to_dict()
    del data["sweep"], data["season"]["recovery_amplitude"], data["season"]["recovery_peak"]
    vertical = data.pop("vertical")
    data |= {
        "model": "compartments",
        "compartments": [
            {"name": "S", "label": "Susceptible"},
            {"name": "I", "label": "Infected", "infected": True, "infectiousness": 1.0},
        ],
        "flows": [
            {"from": "S", "to": "I", "infection": 1.0, "label": "Infection"},
            {"from": "I", "to": "S", "rate": data.pop("recovery"), "label": "Recovery"},
        ],
        "births": [{"parent": "I", "child": "I", "share": vertical}] if vertical else [],
    }
    return Compartments.model_validate(data)
