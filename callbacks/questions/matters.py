"""What matters, and the shading behind the curves."""

from ... import models
from ...layouts.blocks import Block
from ...layouts.parts import Tab
from ...layouts.questions.matters import matters, shading
from ...models import Scenario
from ...models.analysis import sensitivity
from ..wiring import Rank, Request, Updates, view


@view(
    "underlay",
    ranks=(Rank.SLOW,),
    without=Scenario.incidental,
    errors=lambda error, request: {"underlay": {"data": {}}},
)
def underlay(request: Request) -> Updates:
    scenario = request.scenario()
    return {"underlay": {"data": shading(scenario, sensitivity.by_age(scenario))}}


def answer(scenario: Scenario, options: Request) -> list[Block]:
    return matters(scenario, models.elasticities(scenario))


TAB = Tab("matters", "What matters", answer, task="Sensitivity")
