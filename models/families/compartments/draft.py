"""A natural history while it is being edited: plain data, with the parts that its compartments play."""

from collections.abc import Iterable
from itertools import count
from typing import Any

from ...scenario.base import Scenario

Entry = dict[str, Any]  # a compartment, flow or birth, as in a file
ILLUSTRATIVE = "illustrative"
_LISTS = ("compartments", "flows", "births")


def targets(flow: Entry) -> list[str]:
    return [flow["to"], *([flow["split"]["to"]] if "split" in flow else [])]


def is_wait(flow: Entry) -> bool:
    """Whether the flow ends a stay at a rate of its own, and not by infection or vaccination."""
    return "rate" in flow and not flow.get("vaccination")


class Draft:
    """Change `compartments`, `flows` and `births` in place, then `finish`. Parts are told by flows, not by names."""

    def __init__(self, scenario: Scenario) -> None:
        self.data = scenario.to_dict()
        self.compartments: list[Entry] = self.data["compartments"]
        self.flows: list[Entry] = self.data["flows"]
        self.births: list[Entry] = self.data["births"]
        self._before = {key: list(self.data[key]) for key in _LISTS}
        self._reached_before = self._reached()

    @property
    def names(self) -> list[str]:
        return [each["name"] for each in self.compartments]

    @property
    def first(self) -> str:
        return self.names[0]

    @property
    def infected(self) -> list[str]:
        return [each["name"] for each in self.compartments if each.get("infected")]

    @property
    def infections(self) -> list[Entry]:
        """The flows that are new infections."""
        return [flow for flow in self.flows if flow["from"] not in self.infected and self._infects(flow)]

    @property
    def recovered(self) -> list[str]:
        """Where people go when an infection ends, unless that is straight back to the first compartment."""
        reached = {name for flow in self.flows if flow["from"] in self.infected for name in targets(flow)}
        return self.with_stages(name for name in self.names[1:] if name in reached and name not in self.infected)

    @property
    def vaccinated(self) -> list[str]:
        reached = {name for flow in self.flows if flow.get("vaccination") for name in targets(flow)}
        return self.with_stages(name for name in self.names[1:] if name in reached and name not in self.infected)

    def _infects(self, flow: Entry) -> bool:
        return any(name in self.infected for name in targets(flow))

    def compartment(self, name: str) -> Entry:
        return self.compartments[self.names.index(name)]

    def waits(self, name: str) -> list[Entry]:
        return [flow for flow in self.flows if flow["from"] == name and is_wait(flow)]

    def stages(self, name: str) -> list[str]:
        """`name` and its later stages, which are called as in I, I_2, I_3."""
        chain = [name]
        while (following := f"{name}_{len(chain) + 1}") in [flow["to"] for flow in self.waits(chain[-1])]:
            chain.append(following)
        return chain

    def with_stages(self, names: Iterable[str]) -> list[str]:
        return list(dict.fromkeys(stage for name in names for stage in self.stages(name)))

    def add(self, letter: str, label: str, before: str | None = None, **keys: Any) -> str:
        """Adds a compartment, and returns its name: `letter`, with a number if that is taken."""
        name = next(name for k in count(1) if (name := f"{letter}{k}" if k > 1 else letter) not in self.names)
        place = len(self.names) if before is None else self.names.index(before)
        self.compartments.insert(place, {"name": name, "label": label + name.removeprefix(letter), **keys})
        return name

    def connect(self, origin: str, to: str, **keys: Any) -> None:
        self.flows.append({"from": origin, "to": to, "source": ILLUSTRATIVE, **keys})

    def disconnect(self, flows: Iterable[Entry]) -> None:
        gone = {id(flow) for flow in flows}
        self.flows[:] = [flow for flow in self.flows if id(flow) not in gone]

    def remove(self, name: str, heir: str | None = None) -> None:
        """Removes a compartment with its outflows. What led into it leads to `heir` instead, or goes too."""
        self.compartments.remove(self.compartment(name))
        self.disconnect([flow for flow in self.flows if flow["from"] == name])
        self.births[:] = [birth for birth in self.births if birth["parent"] != name]
        shares = self.data["initial"].get("shares", {})
        if name in shares and heir is not None:
            shares.setdefault(heir, shares[name])
        shares.pop(name, None)
        if heir is not None:
            self.redirect(name, heir)
        for flow in self.flows:
            if flow.get("split", {}).get("to") == name:
                del flow["split"]
        self.disconnect([flow for flow in self.flows if flow["to"] in (name, flow["from"])])
        self.births[:] = [birth for birth in self.births if birth["child"] != name]

    def redirect(self, name: str, to: str) -> None:
        for entry in [*self.flows, *(flow["split"] for flow in self.flows if "split" in flow), *self.births]:
            for key in ("to", "child"):
                if entry.get(key) == name:
                    entry[key] = to

    def _reached(self) -> set[str]:
        links = [(flow["from"], name) for flow in self.flows for name in targets(flow)]
        links += [(birth["parent"], birth["child"]) for birth in self.births]
        reached = {self.first}
        for _ in self.compartments:
            reached |= {to for origin, to in links if origin in reached}
        return reached

    def remove_stranded(self) -> None:
        """Removes the compartments that the edit has cut off."""
        for name in (self._reached_before - self._reached()) & set(self.names):
            self.remove(name)

    def _moved(self, path: str) -> str | None:
        """Where a parameter is now; None if it has gone."""
        key, *steps = path.split(".")
        if key not in _LISTS or not steps or not steps[0].isdecimal() or int(steps[0]) >= len(self._before[key]):
            return path
        entry = self._before[key][int(steps[0])]
        place = next((place for place, each in enumerate(self.data[key]) if each is entry), None)
        if place is None or (len(steps) > 1 and steps[1] not in entry):
            return None
        return ".".join([key, str(place), *steps[1:]])

    def finish(self) -> Scenario:
        """The checked scenario, with all that named a parameter or a compartment still naming the same one."""
        data = self.data
        swept = self._moved(data["sweep"]["parameter"])
        data["sweep"] = data["sweep"] | {"parameter": swept} if swept else {}
        ranges = [(each, self._moved(each["path"])) for each in data.get("uncertain", ())]
        if ranges:
            data["uncertain"] = [each | {"path": path} for each, path in ranges if path]
        return Scenario.from_dict(data)
