"""Pinned scenarios on the charts and on the diagram. Each is solved once, never during a drag."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from ... import models
from ...layouts.charts import charts
from ...layouts.figures import diagram
from ...models import InputError, Scenario, SolverError
from ...models.analysis.parameters import parameters
from ...models.analysis.sensitivity import RECIPROCAL
from ...models.families.interface import MODELS
from ...models.results import Chart, Series
from ...models.scenario.base import STRENGTH
from ..lanes import Request, lane


def names(scenario: Scenario) -> list[str]:
    return [pinned.name or f"Pinned {number + 1}" for number, pinned in enumerate(scenario.pinned)]


@lru_cache(maxsize=32)
def _curves(pinned: Scenario, topic: str) -> tuple[list[Chart], tuple[str, ...]]:
    solved = models.simulate(pinned) if topic == "time" else models.summarise(pinned, stability=False)
    return [each for each in charts(pinned, topic) if each.series], solved.warnings


def _leading(chart: Chart, name: str, number: int) -> list[Series]:
    """The chart's first quantity only: every compartment of four scenarios could not be read."""
    lines = [series for series in chart.series if series.style in ("line", "area")]
    kept = [series for series in lines if series.role == lines[0].role]
    several = len(kept) < len(lines) or len(kept) > 1
    return [Series(f"{name}: {s.name}" if several else name, s.x, s.y, f"pin-{number}") for s in kept]


def overlaid(scenario: Scenario, topic: str, own: Sequence[Chart]) -> tuple[list[Chart], list[str]]:
    """The charts with the pinned scenarios' curves added, and what must be said about those."""
    found, remarks = list(own), []
    for number, (name, pinned) in enumerate(zip(names(scenario), scenario.pinned, strict=True)):
        try:
            theirs, warnings = _curves(pinned.model_copy(update={"name": ""}), topic)
        except (InputError, SolverError) as error:
            remarks.append(f"“{name}” is not drawn. {error}")
            continue
        remarks += [f"{name}: {warning}" for warning in warnings]
        alike = {(each.key, each.x_label, each.y_label): each for each in theirs}
        matches = [alike.get((each.key, each.x_label, each.y_label)) for each in found]
        if topic == "population" and np.array_equal(theirs[0].series[-1].y, own[0].series[-1].y):
            continue  # most pins have the same one, and would only hide it
        found = [
            replace(mine, series=(*mine.series, *_leading(match, name, number))) if match else mine
            for mine, match in zip(found, matches, strict=True)
        ]
        if not any(matches) and topic != "population":
            remarks.append(f"“{name}” is not drawn, as its model measures other things.")
    return found, remarks


@lane("pinned-branch")
def pinned_branch(request: Request) -> dict[str, Any]:
    """One pinned scenario along the axis of the diagram on the page, which is of `model` and `mixing`."""
    pinned, path = request.scenario(), str(request.data.get("parameter"))
    varied = parameters(pinned.bare()).get(path)
    means = MODELS[request.choice("model", MODELS)].strength_means, request.data.get("mixing") in RECIPROCAL
    if varied is None or varied.label != request.data.get("label"):
        return {"missing": "It has no such parameter."}
    if path == STRENGTH and means != (
        MODELS[pinned.model].strength_means,
        pinned.transmission.mixing.kind in RECIPROCAL,
    ):
        return {"missing": "Strength means something else in its model or its mixing."}
    swept = pinned.replace({"sweep": {"parameter": path, "from": request.number("from"), "to": request.number("to")}})
    branch = models.branch(swept)
    states = models.summarise(pinned, eigenvalues=False).states
    return diagram.outline(branch, states) | {"warnings": branch.warnings}
