"""Cycles on the page: the headline's sentence, the Cycles tab, and the diagram's bands."""

from ... import models
from ...layouts import cycles as shown
from ...layouts.blocks import Block
from ...layouts.parts import Tab
from ...layouts.shell import EXPLORE
from ...models import InputError, Scenario
from ...models.analysis.cycles import may_cycle
from ..memory import once_for_examples
from ..wiring import Refusal, Request, Step, Updates, view
from .bands import layer

__all__ = ["TAB", "layer"]

_PLACE = "headline-cycle"
_IRRELEVANT = ("pinned", "name", "horizon", "harm", "survey", "uncertain", "measures", "campaigns", "sweep")


def _refuse(error: Refusal, request: Request) -> Updates:
    # The headline has already reported a bad input, or endemic states that could not be found.
    own = request.step > 0 and not isinstance(error, InputError)
    return {_PLACE: {"children": shown.failure(str(error)) if own else None}}


@view("cycle", without=_IRRELEVANT, dims=[_PLACE], errors=_refuse)
@once_for_examples
def follow(request: Request) -> Step | Updates:
    scenario = request.scenario()
    if not may_cycle(scenario):
        return {_PLACE: {"children": None}}
    if request.step == 0:  # the search takes a second, so it waits until the hand has come to rest
        return Step({_PLACE: {"children": shown.waiting()}})
    return {_PLACE: {"children": shown.headline(scenario, models.cycles(scenario))}}


def _answer(scenario: Scenario, options: Request) -> list[Block]:
    return shown.tab(models.cycles(scenario), options.flag("log"))


TAB = Tab("cycles", "Cycles", _answer, task=EXPLORE)
