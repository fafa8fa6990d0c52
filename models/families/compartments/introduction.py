"""How a single outbreak begins, and for how long it is followed."""

from typing import Annotated, Literal

from pydantic import Field

from ...scenario.fields import About, Number, Part
from ...scenario.schedules import Schedule

LONGEST = 20  # years: beyond this, the ordinary run is the better view
Beginning = Literal["susceptible", "vaccinated", "immune", "scenario"]


class Introduction(Part):
    """What `outbreak` uses in place of the scenario's `initial`, `horizon` and `population`.

    `start` says who is immune when the `cases` arrive: nobody ("susceptible"), those whom the programme has reached
    ("vaccinated"), or the share `immune` of each age. With "scenario" it is the scenario's own `initial` instead.
    Left out, `start` and `years` are the scenario's own if it is already one short epidemic.
    """

    start: Beginning | None = None
    cases: Annotated[
        Number,
        About("First cases", "Spread evenly over the susceptible.", "", "", "Outbreak", 1, 1e11, (1, 1e4), log=True),
    ] = 10.0
    immune: Annotated[
        Schedule,
        About("Immune beforehand", "The share of each age.", section="Outbreak", high=1, usual=(0, 1), axis="age"),
    ] = 0.3
    years: Annotated[
        Number | None,
        About("Followed for", "How long the outbreak is shown.", "", "years", "Outbreak", 0.01, LONGEST, (0.1, 3)),
    ] = None
    real_pyramid: Annotated[bool, Field(strict=True)] = True  # where the scenario has a country's mortality
