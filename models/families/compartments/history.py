"""Edits of a natural history. Each takes a `compartments` scenario and returns a new one, at the same strength."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass

from ...errors import InputError
from ...scenario import schedules
from ...scenario.base import Scenario
from .draft import ILLUSTRATIVE, Draft, Entry, is_wait, targets
from .graph import MAX_COMPARTMENTS, check_name

# What a new part starts with. All are illustrative, and the page says so.
_LATENT_RATE = 365 / 8
_MATERNAL_RATE = 4.0  # three months
_WANING_RATE = 0.1
_REINFECTION_RISK = 0.2
_LEAKY_RISK = 0.1
_CARRIER_SHARE = {"kind": "linear", "at": [0, 5, 15], "values": [0.5, 0.1, 0.05]}
_CARRIER_LASTS = 20  # times as long as the stage before it
_CARRIER_INFECTIOUSNESS = 0.05
_PARENTS = {"kind": "linear", "at": [15, 27, 50], "values": [0, 0.06, 0]}
_NEW_RATE = 1.0


@dataclass(frozen=True)
class Feature:
    """A part of a natural history that one click adds or removes."""

    label: str
    help: str
    _found: Callable[[Draft], list]
    _add: Callable[[Draft], None]
    _remove: Callable[[Draft, list], None]

    def present(self, scenario: Scenario) -> bool:
        return bool(self._found(Draft(scenario)))

    def add(self, scenario: Scenario) -> Scenario:
        draft = Draft(scenario)
        if not self._found(draft):
            self._add(draft)
        return _finish(draft)

    def remove(self, scenario: Scenario) -> Scenario:
        draft = Draft(scenario)
        self._remove(draft, self._found(draft))
        draft.remove_stranded()
        return _finish(draft)


def _finish(draft: Draft) -> Scenario:
    if len(draft.names) > MAX_COMPARTMENTS:
        raise InputError(
            f"This would make {len(draft.names)} compartments, and {MAX_COMPARTMENTS} are allowed. Remove some first."
        )
    return draft.finish()


def _latent(draft: Draft) -> list[str]:
    entered = {name for flow in draft.infections for name in targets(flow)}
    silent = [name for name in draft.infected if name in entered and not draft.compartment(name)["infectiousness"]]
    return [name for name in silent if any(flow["to"] in draft.infected for flow in draft.waits(name))]


def _add_latent(draft: Draft) -> None:
    ends = [end for flow in draft.infections for end in (flow, flow.get("split")) if end]
    for name in dict.fromkeys(end["to"] for end in ends if end["to"] in draft.infected):
        latent = draft.add("E", "Latent", before=name, infected=True)
        for end in ends:
            if end["to"] == name:
                end["to"] = latent
        draft.connect(latent, name, rate=_LATENT_RATE, label="Latent period")


def _remove_latent(draft: Draft, found: list[str]) -> None:
    while found:
        name, (onward, *others) = found[0], draft.waits(found[0])
        arriving = [flow for flow in draft.flows if name in targets(flow)]
        if others or ("split" in onward and any("split" in flow for flow in arriving)):
            raise InputError(f'People leave "{name}" in several ways. Remove all but one of its flows first.')
        for flow in arriving if "split" in onward else ():
            flow["split"] = deepcopy(onward["split"])
        draft.remove(name, heir=onward["to"])
        found = _latent(draft)


def _protected_newborns(draft: Draft) -> list[Entry]:
    protected = [name for name in draft.names[1:] if name not in draft.infected and draft.waits(name)]
    return [birth for birth in draft.births if birth["child"] in protected and birth["child"] not in draft.recovered]


def _immune(draft: Draft, feature: str) -> list[str]:
    if not draft.recovered:
        raise InputError(f"Nobody becomes immune here, so {feature} would do nothing. Add a recovered stage first.")
    return draft.recovered


def _add_maternal(draft: Draft) -> None:
    mothers = dict.fromkeys([*_immune(draft, "maternal antibodies"), *draft.vaccinated])
    name = draft.add("M", "Maternal antibodies")
    draft.connect(name, draft.first, rate=_MATERNAL_RATE, label="Maternal protection")
    for parent in mothers:
        taken = sum(birth["share"] for birth in draft.births if birth["parent"] == parent)
        draft.births.append({"parent": parent, "child": name, "share": max(1 - taken, 0), "source": ILLUSTRATIVE})
    if not draft.data.get("fertility"):
        deaths = draft.data["mortality"]
        in_a_country = isinstance(deaths, dict) and deaths["kind"] == "country"
        draft.data["fertility"] = deaths | {"by_age": True} if in_a_country else _PARENTS


def _remove_maternal(draft: Draft, found: list[Entry]) -> None:
    draft.births[:] = [birth for birth in draft.births if birth not in found]


def _waning(draft: Draft, names: list[str]) -> list[Entry]:
    return [flow for name in names for flow in draft.waits(name)]


def _add_waning(draft: Draft, names: list[str], label: str) -> None:
    for name in names:
        draft.connect(name, draft.first, rate=_WANING_RATE, label=label)


def _breakthroughs(draft: Draft, names: list[str]) -> list[Entry]:
    return [flow for flow in draft.infections if flow["from"] in names]


def _add_breakthroughs(draft: Draft, names: list[str], risk: float, label: str) -> None:
    usual = draft.infections[0]
    for name in names:
        draft.connect(name, usual["to"], infection=risk, label=label)
        if "split" in usual:
            draft.flows[-1]["split"] = deepcopy(usual["split"])


def _vaccinated(draft: Draft) -> list[str]:
    """The vaccinated compartments. One is added if there is none, with a programme that reaches nobody yet."""
    if not draft.vaccinated:
        name = draft.add("V", "Vaccinated")
        draft.flows.append({"from": draft.first, "to": name, "rate": 0.0, "vaccination": True, "label": "Vaccination"})
    return draft.vaccinated


def _endings(draft: Draft) -> list[Entry]:
    """The flows by which an infectious stage can end in recovery."""
    infectious = [name for name in draft.infected if draft.compartment(name)["infectiousness"]]
    leaving = [flow for flow in draft.flows if flow["from"] in infectious and is_wait(flow)]
    return [flow for flow in leaving if any(name not in draft.infected for name in targets(flow))]


def _chronic(draft: Draft) -> list[Entry]:
    return [flow for flow in _endings(draft) if any(name in draft.infected for name in targets(flow))]


def _add_carriers(draft: Draft) -> None:
    ending = next((flow for flow in _endings(draft) if "split" not in flow), None)
    if ending is None:
        raise InputError("Carriers are a share of those who would recover. Add a recovery flow with no split first.")
    end = draft.data["max_age"]
    stages = max(len(chain) for name in draft.infected if ending["from"] in (chain := draft.stages(name)))
    recovery = float(schedules.curve(schedules.parsed(ending["rate"])).integral(end)) / end / stages
    name = draft.add("C", "Carrier", infected=True, infectiousness=_CARRIER_INFECTIOUSNESS, source=ILLUSTRATIVE)
    ending["split"] = {"to": name, "share": _CARRIER_SHARE, "source": ILLUSTRATIVE}
    draft.connect(name, ending["to"], rate=recovery / _CARRIER_LASTS, label="Carriage")


def _remove_carriers(draft: Draft, found: list[Entry]) -> None:
    for flow in found:
        flow["to"] = next(name for name in targets(flow) if name not in draft.infected)
        del flow["split"]


FEATURES = {
    "latent": Feature(
        "Latent stage", "Infected, but not yet infectious.", _latent, _add_latent, _remove_latent
    ),
    "maternal": Feature(
        "Maternal antibodies",
        "Children of immune mothers are protected for their first months, and a vaccine does not take meanwhile.",
        _protected_newborns, _add_maternal, _remove_maternal,
    ),
    "waning": Feature(
        "Waning immunity", "The recovered become susceptible again.",
        lambda draft: _waning(draft, draft.recovered),
        lambda draft: _add_waning(draft, _immune(draft, "waning"), "Immunity after infection"),
        Draft.disconnect,
    ),
    "vaccine-waning": Feature(
        "Waning vaccine", "The vaccinated become susceptible again.",
        lambda draft: _waning(draft, draft.vaccinated),
        lambda draft: _add_waning(draft, _vaccinated(draft), "Immunity after vaccination"),
        Draft.disconnect,
    ),
    "carriers": Feature(
        "Carriers", "A share of cases, which depends on age, stay infectious for much longer.",
        _chronic, _add_carriers, _remove_carriers,
    ),
    "reinfection": Feature(
        "Partial reinfection", "The recovered can be infected again, at a lower risk.",
        lambda draft: _breakthroughs(draft, draft.recovered),
        lambda draft: _add_breakthroughs(draft, _immune(draft, "reinfection"), _REINFECTION_RISK, "Reinfection"),
        Draft.disconnect,
    ),
    "leaky": Feature(
        "Leaky vaccine", "The vaccinated can still be infected, at a lower risk.",
        lambda draft: _breakthroughs(draft, draft.vaccinated),
        lambda draft: _add_breakthroughs(draft, _vaccinated(draft), _LEAKY_RISK, "Infection despite vaccination"),
        Draft.disconnect,
    ),
}  # fmt: skip


def stages(scenario: Scenario, name: str) -> int:
    """Into how many stages the compartment is split."""
    return len(Draft(scenario).stages(name))


def _only_wait(draft: Draft, name: str) -> Entry:
    waits = draft.waits(name)
    if len(waits) != 1:
        raise InputError(
            f'People leave "{name}" by {len(waits)} flows with a rate, so it has no one duration to divide. '
            "Give it exactly one; a split can send a share elsewhere."
        )
    return waits[0]


def _merge_stages(draft: Draft, name: str) -> None:
    chain = draft.stages(name)
    waits = [_only_wait(draft, stage) for stage in chain]
    rates = [flow["rate"] for flow in waits]
    if any(rate != rates[0] for rate in rates) and not all(isinstance(rate, float) and rate > 0 for rate in rates):
        raise InputError(f'The stages of "{name}" have different curves. Make them the same, or constant, first.')
    if all(rate == rates[0] for rate in rates):
        merged = schedules.scaled(schedules.parsed(rates[0]), 1 / len(chain))
    else:
        merged = 1 / sum(1 / rate for rate in rates)
    waits[-1].update({"from": name, "rate": merged})
    draft.disconnect(waits[:-1])
    for stage in chain[1:]:
        draft.remove(stage, heir=name)


def _add_stage(draft: Draft, name: str, number: int, leaving: Entry) -> None:
    """Puts stage `number` of `name` before the flow `leaving`."""
    stage, previous, original = f"{name}_{number}", leaving["from"], draft.compartment(name)
    if stage in draft.names:
        raise InputError(f'A compartment is already called "{stage}". Rename it first.')
    label = f"{original.get('label', name)[:50]}, stage {number}"
    draft.compartments.insert(draft.names.index(previous) + 1, original | {"name": stage, "label": label})
    alike = [flow for flow in draft.flows if flow["from"] == name and not is_wait(flow)]
    draft.flows += [deepcopy(flow) | {"from": stage} for flow in alike]
    draft.births += [birth | {"parent": stage} for birth in draft.births if birth["parent"] == name]
    draft.connect(previous, stage, rate=leaving["rate"], source=leaving.get("source"))
    leaving["from"] = stage


def split_stage(scenario: Scenario, name: str, count: int) -> Scenario:
    """`name` as `count` stages in a row. The mean stay is the same, and its variance 1/`count` of one stage's."""
    draft = Draft(scenario)
    check_name(name, draft.names, "")
    if not 1 <= count <= MAX_COMPARTMENTS:
        raise InputError(f"{count} stages cannot be used. Give 1 to {MAX_COMPARTMENTS}.")
    _merge_stages(draft, name)
    leaving = _only_wait(draft, name)
    leaving["rate"] = schedules.scaled(schedules.parsed(leaving["rate"]), count)
    for number in range(2, count + 1):
        _add_stage(draft, name, number, leaving)
    return _finish(draft)


def add_compartment(scenario: Scenario, name: str, infected: bool) -> Scenario:
    """With one more compartment, which no flow reaches yet. An infected one is fully infectious."""
    draft = Draft(scenario)
    draft.compartments.append({"name": name, "infected": infected, "infectiousness": float(infected)})
    return _finish(draft)


def remove_compartment(scenario: Scenario, name: str) -> Scenario:
    """Without the compartment. Those who would enter it go straight on, if it has just one way out."""
    draft = Draft(scenario)
    check_name(name, draft.names, "")
    if name == draft.first:
        raise InputError(f'Newborns begin in "{name}", so it has to stay. Remove another compartment.')
    onward = draft.waits(name)
    draft.remove(name, heir=onward[0]["to"] if len(onward) == 1 else None)
    return _finish(draft)


def add_flow(scenario: Scenario, origin: str, to: str, infection: bool) -> Scenario:
    """With one more flow: at the full force of infection, or at an illustrative rate."""
    draft = Draft(scenario)
    draft.connect(origin, to, **({"infection": 1.0} if infection else {"rate": _NEW_RATE}))
    return _finish(draft)


def remove_flow(scenario: Scenario, index: int) -> Scenario:
    draft = Draft(scenario)
    if not 0 <= index < len(draft.flows):
        raise InputError("There is no such flow. Choose one of the arrows.")
    del draft.flows[index]
    return _finish(draft)
