"""The passing messages after a change of model or of scale, as keys of `wiring.edit`."""

from typing import Any

from ...models import Scenario
from ...models.analysis.parameters.inventory import COMPARTMENTS
from ...models.families.interface import Model
from ...models.scenario.base import STRENGTH
from ...models.scenario.reshaping import rounded
from .. import blocks
from . import wording


def r0_moved(old: float, new: float, strength: float) -> dict[str, Any]:
    """`strength` gives the `old` R0 again."""
    before, after = wording.number(old, 3), wording.number(new, 3)
    restore = blocks.button(f"Set R₀ to {before} again", {STRENGTH: rounded(strength, 6)})
    return {"toast": f"R₀ went from {before} to {after}.", "button": restore}


def returned(model: Model, instead: Scenario | None) -> dict[str, Any]:
    """Back in a model. The scenario just left could be brought there `instead`."""
    bring = {"button": blocks.button("Bring the other one here instead", replace=instead.to_dict())} if instead else {}
    return {"toast": f"This is your last scenario in “{model.title}”, as you left it."} | bring


def carried(before: Scenario, after: Scenario) -> dict[str, Any]:
    """The scenario has come along."""
    if after.model == COMPARTMENTS:
        return {"toast": "The same scenario, with the same results. Now add to its natural history."}
    if before.growing == after.growing:
        return {"toast": "The same scenario, in this model."}
    trend = "grows or shrinks at its own rates" if after.growing else "is stationary"
    return {"toast": f"The same scenario, except that in this model the population {trend}, which can move R₀."}


def stayed_behind(model: Model, example: Scenario) -> dict[str, Any]:
    """The scenario could not come along, so the model opens on its `example`."""
    return {
        "toast": f"Your scenario would not mean the same in “{model.title}”, so this is the example "
        f"“{wording.sentence(example.name)}”. Switch back to return to yours."
    }
