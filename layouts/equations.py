"""A scenario's equations, each with what it says in words. Those of `compartments` are written from its graph."""

import re

from ..models.families.compartments.graph import Flow
from ..models.families.compartments.scenario import Compartments
from ..models.families.interface import MODELS
from ..models.scenario.base import Scenario
from .controls.wording import duration

Equation = tuple[str, str]
_SAFE_NAME = re.compile(r"[A-Za-z]{1,3}[0-9]{0,2}")  # all that a user's name may put into LaTeX
_D = r"D = \frac{\partial}{\partial t} + \frac{\partial}{\partial a}"
_TERMS_A_LINE = 3
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def equations(scenario: Scenario) -> tuple[Equation, ...]:
    """(LaTeX, words) pairs. The words can hold users' names, so show them as plain text, never as Markdown.

    The LaTeX holds nothing that a user wrote but short names of letters and digits. It is meant for an `aligned`
    environment whose lines start with "&".
    """
    return _Written(scenario).equations() if isinstance(scenario, Compartments) else MODELS[scenario.model].equations


def _sub(number: int) -> str:
    return str(number).translate(_SUBSCRIPTS)


def _summed(terms: list[str]) -> str:
    """Terms that each start with their sign, a few to a line."""
    lines = [" ".join(terms[k : k + _TERMS_A_LINE]) for k in range(0, len(terms), _TERMS_A_LINE)]
    return r" \\ & \qquad ".join(lines).removeprefix("+ ") or "0"


class _Written:
    def __init__(self, scenario: Compartments) -> None:
        self.scenario = scenario
        self.by_name = all(_SAFE_NAME.fullmatch(name) for name in scenario.names)
        self.symbols = {
            name: rf"\mathrm{{{name}}}" if self.by_name else f"x_{{{number}}}"
            for number, name in enumerate(scenario.names, 1)
        }

    def _amount(self, number: int, flow: Flow) -> str:
        if flow.rate is not None:
            return rf"r_{{{number}}}\,{self.symbols[flow.origin]}"
        risk = "" if flow.infection == 1 else rf"k_{{{number}}}\,"
        return rf"{risk}\lambda\,{self.symbols[flow.origin]}"

    def _terms(self, name: str) -> list[str]:
        gains, losses = [], []
        for number, flow in enumerate(self.scenario.flows, 1):
            amount = self._amount(number, flow)
            shares = (rf"(1 - p_{{{number}}})\,", rf"p_{{{number}}}\,") if flow.split else ("",)
            gains += [f"+ {share}{amount}" for to, share in zip(flow.targets, shares, strict=True) if to == name]
            losses += [f"- {amount}"] * (flow.origin == name)
        return gains + losses

    def _meaning(self, number: int, flow: Flow) -> str:
        """What a flow's symbols stand for."""
        said, index = [], _sub(number)
        if flow.rate is not None:
            rate, size = flow.rate, "by age"
            if isinstance(rate, float):
                size = f"{rate:.4g} a year" + (f", or a mean wait of {duration(1 / rate)}" if rate else "")
            said.append(
                f"r{index} is the rate of {'vaccination' if flow.vaccination else 'moving'} to {flow.to}: {size}."
            )
        elif flow.infection != 1:
            size = f"{flow.infection:.4g}" if isinstance(flow.infection, float) else "by age"
            said.append(f"k{index} is the relative risk that exposure moves them to {flow.to}: {size}.")
        if flow.split:
            size = f"{flow.split.share:.4g}" if isinstance(flow.split.share, float) else "by age"
            said.append(f"p{index} is the share that goes to {flow.split.to} in place of {flow.to}: {size}.")
        return " ".join(said)

    def _balances(self) -> list[Equation]:
        found = []
        for place, compartment in enumerate(self.scenario.compartments, 1):
            name = compartment.name
            called = name if self.by_name else f"x{_sub(place)} is {name}"
            state = "infectious" if compartment.infectiousness else "infected" if compartment.infected else "uninfected"
            called += f": {compartment.label}." if compartment.label else f" is {state}." if self.by_name else "."
            own = (
                self._meaning(number, flow) for number, flow in enumerate(self.scenario.flows, 1) if flow.origin == name
            )
            latex = rf"D\,{self.symbols[name]} = {_summed(self._terms(name))}"
            found.append((latex, " ".join(filter(None, [called, *own]))))
        return found

    def _force(self) -> Equation:
        scenario = self.scenario
        terms = [
            "+ " + ("" if each.infectiousness == 1 else rf"{each.infectiousness:.4f}".rstrip("0").rstrip(".") + r"\,")
            + self.symbols[each.name]
            for each in scenario.compartments
            if each.infectiousness
        ]  # fmt: skip
        latex = r"\int_0^\omega \beta(a,b)\,\psi(b)\,y(t,b)\,db"
        words = "The force of infection adds up the infectious, y, of every age b, weighted by the age density ψ."
        if scenario.seasonal:
            latex = r"(1 + \varepsilon(a)\,z(t))" + latex
            wave = "a cosine" if scenario.season.terms is None else "−1 out of term, and has the mean 0"
            words += f" Seasons swing it by ε(a); z(t) is {wave}."
        if scenario.external != 0:
            latex += " + g(a)"
            words += " g is the outside source."
        return rf"\lambda(t,a) = {latex} \\ & y = {_summed(terms)}", words

    def _births(self) -> Equation:
        scenario, first = self.scenario, self.scenario.names[0]
        lines, shares = [], []
        births = [(k, birth) for k, birth in enumerate(scenario.births, 1) if birth.child != first]
        for child in dict.fromkeys(birth.child for _, birth in births):
            terms = [
                rf"+ q_{{{k}}} \int \pi\,{self.symbols[birth.parent]}\,da"
                for k, birth in births
                if birth.child == child
            ]
            lines.append(f"{self.symbols[child]}(t,0) = {_summed(terms)}")
            shares.append(f"- {self.symbols[child]}(t,0)")
        lines.append(f"{self.symbols[first]}(t,0) = {_summed(['+ 1', *shares])}")
        words = f"Everyone is born in {first}."
        if births:
            each = [f"q{_sub(k)} = {b.share:.4g} of the children of {b.parent} begin in {b.child}" for k, b in births]
            words = f"{'; '.join(each)}. The rest begin in {first}. π is the age density of parents."
        return r" \\ & ".join(lines), words

    def equations(self) -> tuple[Equation, ...]:
        ageing = _D, "Each compartment is a share of the people of age a at time t. D follows a cohort as it ages."
        return ageing, *self._balances(), self._force(), self._births()
