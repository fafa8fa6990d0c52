"""The costliest scenarios that the limits allow."""

import math
from collections.abc import Iterator
from itertools import pairwise

from epilexis import models
from epilexis.callbacks.page import TASKS
from epilexis.models.catalogue import examples
from epilexis.models.families.compartments.events import MAX_EVENTS
from epilexis.models.families.compartments.graph import MAX_COMPARTMENTS, MAX_FLOWS, RATE
from epilexis.models.scenario.fields import MAX_AGE, MAX_POINTS, walk
from epilexis.models.scenario.mixing import MAX_BANDS

from tools.trials.visitor import Data, questions

# The size of each schedule, by the end of its path. Any other is 1, or its upper limit if that is less.
_SIZES = {"mortality": 0.01, "fertility": 0.03, "vaccination": 0.01, "external": 0.001, "infected": 0.01}
_SIZES |= {"immune": 0.1, "progression": 0.2, "recovery": 730}
_SHORT = {"kind": "assortative", "boost": 20, "width": 0.25}
_BANDS = {
    "kind": "bands",
    "at": [round(MAX_AGE * band / MAX_BANDS, 3) for band in range(MAX_BANDS)],
    "matrix": [[1 + (i * j) % 7 + 40 * (i == j) for j in range(MAX_BANDS)] for i in range(MAX_BANDS)],
}


def _jagged(size: float, phase: int) -> Data:
    """Each schedule has ages of its own, so that their kinks add up."""
    at = [round((point + phase / 20) * MAX_AGE / (MAX_POINTS + 1), 4) for point in range(MAX_POINTS)]
    values = [float(f"{size * (0.7 + 0.3 * math.sin(point * (phase + 1))):.4g}") for point in range(MAX_POINTS)]
    return {"kind": "steps" if phase % 2 else "linear", "at": at, "values": values}


def _largest_history() -> Data:
    """Every compartment and flow allowed, at the fastest rate, with every term and measure allowed."""
    names = [f"X{number}" for number in range(MAX_COMPARTMENTS)]
    infected = names[1:7]
    flows = [{"from": names[0], "to": names[1], "infection": 1}]
    flows += [{"from": a, "to": b, "rate": RATE.high if a in infected else 1} for a, b in pairwise([*names[1:], "X0"])]
    flows += [{"from": a, "to": b, "infection": 0.1} for a in names[7:] for b in infected]
    slots = [(slot / MAX_EVENTS, (slot + 0.6) / MAX_EVENTS) for slot in range(MAX_EVENTS)]
    return {
        "compartments": [{"name": n, "infected": n in infected, "infectiousness": int(n in infected)} for n in names],
        "flows": flows[:MAX_FLOWS],
        "births": [{"parent": name, "child": name, "share": 0.3} for name in names[1:]],
        "population": "stationary",
        "measures": [{"from": start, "to": end, "contacts": 0.5} for start, end in slots],
        "season": {"terms": slots},
    }


def _jagged_everywhere(scenario: models.Scenario) -> Data:
    paths = [path for path, about, _ in walk(scenario) if about.axis]
    sizes = {path: _SIZES.get(path.rpartition(".")[2], 1) for path in paths}
    for number, flow in enumerate(getattr(scenario, "flows", ())):
        sizes[f"flows.{number}.{flow.key}"] = getattr(flow, flow.key)
    return {path: _jagged(size, number % 20) for number, (path, size) in enumerate(sizes.items())}


def scenarios() -> Iterator[tuple[str, str, Data]]:
    """The model, what is extreme about it, and the scenario. Each has the longest life and run, and R0 well above 1."""
    for model, key in {each.data["model"]: key for key, each in reversed(examples().items())}.items():
        plain: Data = {"max_age": MAX_AGE, "horizon": 1000, "initial": {"infected": 0.01}, "sweep": None}
        plain |= {"mortality": 0.01, "transmission": {"strength": 1}}
        plain |= _largest_history() if model == "compartments" else {}
        base = models.example(key).replace(plain)
        fastest: dict[str, Data] = {"hiv": {"progression": 730}, "compartments": {}}
        fast, points = fastest.get(model, {"recovery": 730}), _jagged_everywhere(base)
        cases: dict[str, Data] = {
            "fast": fast,
            "narrow": fast | {"transmission.mixing": _SHORT},
            "bands": points | {"transmission.mixing": _BANDS},
            "points": points | {"transmission.mixing": _SHORT},
        }
        if model == "compartments":
            cases["seasons"] = {"season.transmission_amplitude": 0.5}
        for name, changes in cases.items():
            # Solving for R0 on the extreme itself may be refused, so the strength comes from a smooth likeness.
            likeness = fast if name in ("fast", "narrow") or model != "hiv" else {}
            strength = models.with_r0(base.replace(likeness), 8).strength
            scenario = base.replace(changes | {"transmission.strength": strength})
            pinned = [
                scenario.at_strength(strength * (1.1 + n / 10)).replace({"max_age": MAX_AGE - n - 1}) for n in range(4)
            ]
            yield model, name, scenario.replace({"pinned": [each.to_dict() for each in pinned]}).to_dict()


def every_question(scenario: Data) -> dict[str, Data]:
    """What the page asks of each view, over all its tabs."""
    ranged = scenario | {"uncertain": [{"path": "r0", "low": 2, "high": 20}]}
    asked = {name: data for tab in TASKS for name, data in questions(scenario, tab).items()}
    return asked | {"tab-uncertainty": questions(ranged, "uncertainty")["tab-uncertainty"]}
