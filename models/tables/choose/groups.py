"""Choosing one group, year and sex among those of a file."""

import datetime
from collections.abc import Collection, Iterable, Mapping, Sequence

from ..choices import PLUS, Choice, match, quoted
from ..find.facets import UNSTATED
from ..labels import has, is_total, sex_in, year_in
from ..record import Record
from .columns import only

PROJECTED = r"project\w+|forecasts?|medium|prognose"


def _group_aliases(given: str, labelled: Iterable[tuple[str, Iterable[str]]]) -> dict[str, str]:
    """A group may be called by any label that is its own, such as its code."""
    groups: dict[str, set[str]] = {}
    for name, labels in labelled:
        for label in labels:
            groups.setdefault(label, set()).add(name)
    aliases = {label: names.pop() for label, names in groups.items() if len(names) == 1}
    meant = match(given, aliases)
    return aliases | ({given: aliases[meant]} if meant else {})


def pick_groups(
    record: Record, names: Iterable[str], labelled: Iterable[tuple[str, Iterable[str]]] = (), *, several: bool = False
) -> list[str]:
    """One of the groups `names`, or `several` to be added up. `labelled` pairs groups with their other labels."""
    offered, given = tuple(dict.fromkeys(names)), record.options.get("group")
    if offered == (UNSTATED,) and not given:
        return [UNSTATED]
    aliases = _group_aliases(given, labelled) if given else {}
    whole = [name for name in offered if all(is_total(part) for part in name.split(", "))]
    question = "The file holds several tables, for different places or groups."
    taken = record.decide(Choice("group", offered, only(offered) or only(whole), (), several), question, aliases)
    if len(offered) > 1:
        record.notes.append(f"Of the {len(offered)} groups in the file, {quoted(PLUS.join(taken))} was read.")
    if len(taken) > 1 and set(taken) & set(whole):
        record.warnings.append("A total was added to other groups, which it probably includes already.")
    return taken


def is_past(year: str) -> bool:
    return year[-4:].isdigit() and int(year[-4:]) < datetime.date.today().year


def latest(years: Iterable[str]) -> str | None:
    """The last of the years or periods that is over."""
    return max(filter(is_past, years), key=lambda year: (year[-4:], year), default=None)


def _doubt_year(taken: str, years: Collection[str], marked: Collection[str], titles: Iterable[str]) -> str | None:
    """A warning if the year read is a projection, or may be one. The file calls the years `marked` projections."""
    name = "the table" if taken == UNSTATED else taken
    if taken in marked:
        return f"The file marks {name} as a projection."
    if taken != UNSTATED and not is_past(taken):
        return f"{taken} is not over, so its numbers are a projection."
    if taken in (UNSTATED, latest(set(years) - set(marked))):
        if any(year != UNSTATED and not is_past(year) and year not in marked for year in years):
            return f"The file runs into the future, so {name} may be a projection too."
        if not marked and any(has(PROJECTED, title) for title in titles):
            return f"The file's title speaks of projections, so {name} may be one."
    return None


def _year_aliases(given: str, offered: Sequence[str]) -> Mapping[str, str]:
    """A period may be called by a year that only it holds, or with which only it starts."""
    wanted = year_in(given)
    if not wanted:
        return {}
    within = [year for year in offered if year != UNSTATED and year[:4] <= wanted[:4] and wanted[-4:] <= year[-4:]]
    found = wanted if wanted in offered else only(within) or only(year for year in within if year[:4] == wanted)
    return {given: found} if found else {}


def pick_year(
    record: Record, years: Iterable[str], projected: Collection[str] = (), titles: Iterable[str] = (), also: str = ""
) -> str:
    """One of the years or periods, by default the latest estimate. `also` is one more value to offer."""
    offered, taken, given = sorted(set(years)), UNSTATED, record.options.get("year", "")
    if offered != [UNSTATED]:
        default = only(offered) or latest(set(offered) - set(projected))
        values = [*offered, also] if also else offered
        question = "Every year in the file is a projection."
        taken = record.pick("year", values, default, question, _year_aliases(given, offered))
        why = "" if given else ", the latest that is over today and not marked as a projection"
        many = f"Of {offered[0]} to {offered[-1]}, the year read is {taken}{why}."
        record.notes.append(many if len(offered) > 1 else f"The table is for {taken}.")
    if taken != also and (doubt := _doubt_year(taken, offered, projected, titles)):
        record.warnings.append(doubt)
    return taken


def pick_sex(record: Record, sexes: Iterable[str], *, combine: bool) -> list[str]:
    """One of the sexes that the file has. If it has none for both, those two that may be `combine`d."""
    found = list(dict.fromkeys(sexes))
    if found == [UNSTATED]:
        return found
    # Codes such as 1 and 2 do not say which sex is which, but they are the two.
    pair = ["female", "male"] if {"female", "male"} <= set(found) else [sex for sex in found if sex != UNSTATED]
    offered = ["both", *found] if combine and len(pair) == 2 and "both" not in found else found
    given = record.options.get("sex", "")
    named = sex_in(given) or ("both" if is_total(given) else None)
    default = "both" if "both" in offered else only(offered)
    sex = record.pick(
        "sex", offered, default, "The file has tables by sex.", {given: named} if named in offered else {}
    )
    return [sex] if sex in found else pair
