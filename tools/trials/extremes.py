"""The costliest scenarios that the limits allow."""

import math
from collections.abc import Iterator

from epilexis import models
from epilexis.models.catalogue import examples
from epilexis.models.scenario import controls
from epilexis.models.scenario.fields import MAX_AGE, MAX_POINTS
from epilexis.models.scenario.mixing import MAX_BANDS
from tools.trials.visitor import Data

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


def scenarios() -> Iterator[tuple[str, str, Data]]:
    """The model, what is extreme about it, and the scenario. Each has the longest life and run, and R0 well above 1."""
    for model, key in {each.data["model"]: key for key, each in reversed(examples().items())}.items():
        fast: Data = {"progression": 730} if model == "hiv" else {"recovery": 730}
        plain = {"max_age": MAX_AGE, "horizon": 1000, "initial": {"infected": 0.01}, "sweep": None, "mortality": 0.01}
        plain |= {"transmission": {"strength": 1}}
        paths = [control["path"] for control in controls.describe(model) if control["type"] == "schedule"]
        points = {path: _jagged(_SIZES.get(path, 1), n) for n, path in enumerate(paths)}
        points["initial.infected"] = _jagged(0.01, len(paths))
        cases: dict[str, Data] = {
            "fast": fast,
            "narrow": fast | {"transmission.mixing": _SHORT},
            "bands": points | {"transmission.mixing": _BANDS},
            "points": points | {"transmission.mixing": _SHORT},
        }
        for name, changes in cases.items():
            base = models.example(key).replace(plain)
            # Solving for R0 on the extreme itself may be refused, so the strength comes from a smooth likeness.
            likeness = fast if name in ("fast", "narrow") or model != "hiv" else {}
            strength = models.with_r0(base.replace(likeness), 8).strength
            scenario = base.replace(changes | {"transmission.strength": strength})
            pinned = [
                scenario.at_strength(strength * (1.1 + n / 10)).replace({"max_age": MAX_AGE - n - 1}) for n in range(4)
            ]
            yield model, name, scenario.replace({"pinned": [each.to_dict() for each in pinned]}).to_dict()
