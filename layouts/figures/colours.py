"""Which colour each compartment and each kind of curve gets. Their values are in assets/style/theme.css."""

from collections.abc import Collection, Iterable
from itertools import cycle

COLOUR_SCALE = [[step / 5, f"var(--map-{step})"] for step in range(6)]
ROLES = {
    "prevalence": "infected",
    "incidence": "infected",
    "susceptible": "susceptible",
    "immune": "recovered",
    "recovered": "recovered",
    "vaccinated": "vaccinated",
    "aids": "aids",
    "force": "force",
    "population": "neutral",
}
PIN_DASHES = {"pin-0": "dot", "pin-1": "dashdot", "pin-2": "longdash", "pin-3": "dash"}
ROLES |= {pin: pin for pin in PIN_DASHES}
_OTHERS = ("accent", "force", "aids", "vaccinated", "susceptible", "neutral")

# What a compartment is usually called. An initial must match in full; a word need only begin the name.
_USUAL_NAMES = {
    "susceptible": ("s", "suscept"),
    "exposed": ("e", "l", "expos", "latent", "incubat"),
    "infected": ("i", "infect", "acute"),
    "carrier": ("c", "carrier", "chronic"),
    "recovered": ("r", "recover", "immune", "removed"),
    "vaccinated": ("v", "vaccin"),
    "maternal": ("m", "matern"),
}
_WARM = ("infected", "exposed", "carrier", "aids", "spare-warm")
_COOL = ("susceptible", "recovered", "maternal", "vaccinated", "spare-cool", "neutral")


def colour(role: str, number: int = 0) -> str:
    """A role's colour, or for any other the `number`th of the rest. A role may itself be a colour, "var(--…)"."""
    if role.startswith("var(--"):
        return role
    return f"var(--{ROLES.get(role) or _OTHERS[number % len(_OTHERS)]})"


def _usual_colour(name: str) -> str | None:
    name = name.casefold()
    for shade, words in _USUAL_NAMES.items():
        if any(name == word or (len(word) > 1 and name.startswith(word)) for word in words):
            return shade
    return None


def compartment_colours(names: Iterable[str], infected: Collection[str] = ()) -> dict[str, str]:
    """One colour for each compartment, valid in CSS and in figures. Up to eleven compartments all differ.

    A usual name has its usual colour. Any other takes a free one: warm if it is among `infected`, or else cool.

    >>> compartment_colours(["S", "Sick", "R"], infected=["Sick"])["Sick"]
    'var(--infected)'
    """
    names, chosen = list(names), dict[str, str]()
    for name in names:
        if (usual := _usual_colour(name)) and usual not in chosen.values():
            chosen[name] = usual
    repeats = cycle(_WARM + _COOL)
    for name in (name for name in names if name not in chosen):
        liked = _WARM + _COOL if name in infected else _COOL + _WARM
        chosen[name] = next((shade for shade in liked if shade not in chosen.values()), None) or next(repeats)
    return {name: f"var(--{chosen[name]})" for name in names}
