"""Around the fit: simulated surveys, and other assumptions about mixing."""

from typing import Any

import numpy as np

from ...errors import InputError
from ...scenario.base import Scenario, Survey
from .. import endemic
from ..vaccination_notes import has_maternal_antibodies
from .serology import Rows, check_surveyable

_FEWEST, _MOST = 50, 10_000_000  # people
_OLDEST = 45
_INFANT_BANDS = (0, 0.25, 0.5, 0.75)  # surveyed only where the model has maternal antibodies to be seen
_TEST = {"sensitivity", "specificity", "seropositive"}


def simulate_survey(scenario: Scenario, people: int = 2000, seed: int = 0) -> dict[str, Any]:
    """A simulated survey of the most prevalent endemic state, with equal numbers in each year of age up to 45.

    It uses the test of the scenario's own survey, if there is one.
    """
    check_surveyable(scenario)
    if not _FEWEST <= people <= _MOST:
        raise InputError(f"{people} people cannot be surveyed here. Use {_FEWEST} to {_MOST:,}.", "people")
    infants = _INFANT_BANDS if has_maternal_antibodies(scenario) or scenario.max_age < 3 else ()
    edges = np.r_[infants, np.arange(1, min(_OLDEST, int(scenario.max_age)) + 1)]
    total = np.diff(np.linspace(0, people, len(edges)).round()).astype(int)
    survey = {
        "age": ((edges[:-1] + edges[1:]) / 2).tolist(),
        "positive": total.tolist(),
        "total": total.tolist(),
        "width": np.diff(edges).tolist(),
        "name": "Simulated survey",
        "simulated": True,
        **(scenario.survey.model_dump(mode="json", include=_TEST, exclude_none=True) if scenario.survey else {}),
    }
    states, system = endemic.endemic_states(scenario)
    expected = Rows(scenario, Survey(**survey)).expected(scenario, system, states[-1] if states else None)
    return survey | {"positive": np.random.default_rng(seed).binomial(total, expected).tolist()}


def mixings(scenario: Scenario) -> dict[str, Scenario]:
    """The scenario under its own mixing, which comes first, and under standard alternatives, by name."""
    own = scenario.to_dict()["transmission"]["mixing"]
    options = {
        "Proportionate": {"kind": "proportionate"},
        "Like with like, mild": {"kind": "assortative", "boost": 3.0, "width": 8.0},
        "Like with like, strong": {"kind": "assortative", "boost": 15.0, "width": 4.0},
    }
    if code := getattr(scenario.mortality, "code", None):
        options[f"Contacts in {code}"] = {"kind": "country", "code": code}
    name = next((f"{name} (this scenario)" for name, mixing in options.items() if mixing == own), None)
    others = {name: mixing for name, mixing in options.items() if mixing != own}
    varied = {name: scenario.bare().replace({"transmission.mixing": mixing}) for name, mixing in others.items()}
    return {name or "This scenario's mixing": scenario} | {
        name: each.model_copy(update={"survey": scenario.survey}) for name, each in varied.items()
    }
