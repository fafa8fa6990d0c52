"""Numbers to draw with their captions, by topic: the charts that every model has, followed by the model's own."""

from collections.abc import Callable, Mapping
from typing import Any

from ...models.analysis.cycles.starts import Solution
from ...models.errors import InputError
from ...models.results import Chart
from ...models.scenario.base import Scenario
from . import common, compartments, hiv, sir, sis

TOPICS = ("age", "kernel", "theory", *common.TOPICS)
_BY_MODEL: dict[str, Mapping[str, Callable[[Any, float | None], list[Chart]]]] = {
    "compartments": compartments.TOPICS,
    "sir": sir.TOPICS,
    "sir-vertical": sir.VERTICAL_TOPICS,
    "sir-external": sir.TOPICS,
    "hiv": hiv.TOPICS,
    "sis-seasonal": sis.TOPICS,
}


def charts(scenario: Scenario, topic: str, time: float | None = None) -> list[Chart]:
    """`topic` is one of TOPICS. `time` chooses the moment for charts that have an `at_time`."""
    if topic not in TOPICS:
        raise InputError(f"there is no such topic. Use one of: {', '.join(TOPICS)}.", "topic")
    shared, own = common.TOPICS.get(topic), _BY_MODEL[scenario.model].get(topic)
    return [*(shared(scenario) if shared else ()), *(own(Solution(scenario), time) if own else ())]
