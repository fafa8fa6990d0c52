"""The draws, a short step at a time. The browser carries the tallies from one request to the next."""

import time
from collections.abc import Sequence

from ...models import Scenario
from ...models.analysis.uncertainty import study_of
from ...models.analysis.uncertainty.tally import Tally
from ..wiring import Request, Step

STEP_SECONDS = 0.6
DRAW_SECONDS = 3.0  # a draw that takes longer counts as failed, which the result says


def sampled(scenario: Scenario, parts: Sequence[str], request: Request) -> Step:
    """A `Step` of the `Uncertainty` from the draws so far."""
    study = study_of(scenario)
    keys = {part: study.key(part) for part in parts}
    tallies = {part: Tally.from_json(request.carry.get(key), study.draws) for part, key in keys.items()}
    # The first step follows every edit, so it only takes up what was carried.
    deadline = time.thread_time() + (STEP_SECONDS if request.step else 0)
    while (open_parts := [part for part in parts if not tallies[part].finished]) and time.thread_time() < deadline:
        behind = min(open_parts, key=lambda part: tallies[part].done)
        study.advance(behind, tallies[behind], DRAW_SECONDS)
    done = sum(1 if tally.finished else tally.done / study.draws for tally in tallies.values()) / len(tallies)
    return Step(study.result(tallies), {keys[part]: tally.to_json() for part, tally in tallies.items()}, done)
