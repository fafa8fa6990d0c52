"""From all the series of a life or fertility table to those of one group and year, and an account of the rest."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from ..cells.grid import Grid, paced
from ..choices import Choice, NoTable, listing, match, quoted
from ..find.facets import OTHER, UNSTATED, Candidate, Classifier, describe
from ..find.frame import is_date, unreadable_age
from ..find.series import Layout, find_series, suspects
from ..labels import has, is_total, scale_in
from ..record import Record, not_found
from .columns import only, pick_axis, pick_labels
from .groups import PROJECTED, pick_groups, pick_year


@dataclass(frozen=True)
class Vocabulary:
    """What a kind of table calls its numbers."""

    classify: Classifier
    rates: Collection[str]  # the measures that can be read alone
    events: str  # the measure that needs a population to divide by
    lacking: str  # the message if no column is of any use


@dataclass(frozen=True)
class Selection:
    """The series of one group and year: `readable` are those that may be the table, among `every` one."""

    layout: Layout
    titles: list[str]
    readable: list[Candidate]
    every: list[Candidate]

    def beside(self, item: Candidate) -> list[Candidate]:
        """The other series for the same people."""
        return [other for other in self.every if other is not item and other.sex in (item.sex, UNSTATED)]


def called(given: str, items: Sequence[Candidate]) -> list[Candidate]:
    """The series that the user's words name: by quantity, heading, place, symbol, or part of a quantity's name."""
    ways = [
        (lambda item: [item.quantity], False),
        (lambda item: [text for facet, text in item.series.labels.items() if facet.kind == "heading"], False),
        (lambda item: [item.measure or "", *item.place_names()], False),
        (lambda item: [item.quantity], True),
    ]
    for names, by_word in ways:
        if found := match(given, {name for item in paced(items) for name in names(item)}, by_word=by_word):
            return [item for item in items if found in names(item)]
    return []


def _readable(items: list[Candidate], words: Vocabulary, record: Record) -> list[Candidate]:
    """The series that the user names; or else those known to be of use; or else those that might be."""
    options = record.options
    divisible = "total" in options or any(item.measure == "exposure" for item in items)
    usable = [item for item in items if item.measure in words.rates or (divisible and item.measure == words.events)]
    unknown = [item for item in items if item.measure is None]
    if "column" in options:
        if named := called(options["column"], items):
            return named
        if usable or options["column"].lower() not in words.rates:
            quantities = tuple(dict.fromkeys(item.quantity for item in items))
            raise record.ask(Choice("column", quantities, None), not_found("column", options["column"]))
        options.setdefault("measure", options.pop("column"))  # "The column is qx", of one with no such heading.
    if not usable and not unknown:
        raise NoTable(words.lacking)
    return [item for item in usable if item.measure == options.get("measure", "").lower()] or usable or unknown


def _layout(grid: Grid, record: Record) -> Layout:
    axis = pick_axis(grid, record, prefer=lambda axis: axis.worded)
    layout = find_series(grid, axis)
    if by := pick_labels(record, grid, layout.keys | layout.spare if not axis.across else {}):
        layout = find_series(grid, axis, by)
    return layout


def select(grid: Grid, sheet: str, words: Vocabulary, record: Record) -> Selection:
    layout = _layout(grid, record)
    titles = [*layout.titles, sheet]
    items = describe(layout.series, titles, words.classify, [*words.rates, words.events])
    given = record.options.get("group", "")
    if "column" not in record.options and given and len({item.group for item in items}) == 1 and called(given, items):
        record.options["column"] = record.options.pop("group")  # Each place has a column of its own.
    readable = [item for item in _readable(items, words, record) if item.series.has_numbers()]
    if not readable:
        raise NoTable(words.lacking)
    labelled = ((item.group, [*item.texts, *layout.titles]) for item in readable)
    (group,) = pick_groups(record, (item.group for item in readable), labelled)
    readable = [item for item in readable if item.group == group]
    projected = {item.year for item in paced(readable) if any(has(PROJECTED, text) for text in item.texts)}
    year = pick_year(record, (item.year for item in readable), projected, titles)
    sexes = {item.sex for item in readable if item.year == year}
    if len(sexes) == 1 and sexes < {item.sex for item in readable} and "both" not in sexes:
        record.warnings.append(f"For {year} the file has only one sex, {quoted(sexes.pop())}. Other years have more.")
    every = [item for item in items if item.group == group and item.year in (year, UNSTATED)]
    return Selection(layout, titles, [item for item in readable if item.year == year], every)


def pick_series(
    record: Record, option: str, best: Sequence[Candidate], others: Sequence[Candidate], question: str
) -> Candidate:
    """The series for a role: as named, or the only one of the `best`, or their total."""
    names: dict[str, Candidate] = {}
    for item in [*best, *(other for other in others if not any(other is one for one in best))]:
        names[item.quantity + (f" ({item.place_names()[0]})" if item.quantity in names else "")] = item
    default = only(best) or only(item for item in best if is_total(item.quantity))
    given = record.options.get(option, "")
    meant = given and (only(called(given, best)) or only(called(given, list(names.values()))))
    taken, alias = (next((name for name in names if names[name] is item), None) for item in (default, meant))
    return names[record.pick(option, names, taken, question, {given: alias} if alias else {})]


def pick_population(item: Candidate, beside: Sequence[Candidate], record: Record) -> Candidate:
    """The people at risk, by whom a series of events is divided."""
    best = [other for other in beside if other.measure == "exposure"]
    others = [other for other in beside if other.measure in (None, OTHER) or "total" in record.options]
    if not best and not others:
        raise NoTable(f"{quoted(item.quantity)} needs the number of people at each age. Add it, or give rates.")
    population = pick_series(
        record, "total", best, others, f"Which people is {quoted(item.quantity)} to be divided by?"
    )
    record.notes.append(f"The rates are {quoted(item.quantity)} divided by {quoted(population.quantity)}.")
    return population


def stated_scale(item: Candidate, titles: Sequence[str]) -> int | None:
    """The number of people that the labels, or else the titles, say the rates are per."""
    if any(entry.text.endswith(("%", "‰")) for entry in item.series.entries()):
        return 1
    for texts in (item.texts, titles):
        if scales := {scale for text in texts if (scale := scale_in(text))}:
            return only(scales)
    return None


def pick_scale(record: Record, scales: Iterable[int], default: int | None, question: str) -> int:
    names = {f"per-{scale}": scale for scale in scales}
    aliases = {form.format(scale): name for name, scale in names.items() for form in ("{}", "per {}", "per {:,}")}
    aliases |= {"percent": "per-100", "per-woman": "per-1", "per-person": "per-1"}
    return names[record.pick("unit", names, f"per-{default}" if default else None, question, aliases)]


def check_strays(layout: Layout, item: Candidate, record: Record) -> None:
    """Refuse a series with a row whose age could not be read; at either end, where it may be a summary, warn."""
    for strip in item.series.strips:
        for r, label in suspects(layout, strip):
            if strip.rows[0] < r < strip.rows[-1] or is_date(label) or label.lstrip("-").isdigit():
                raise unreadable_age(strip.grid.row_name(r), label)
            record.warnings.append(f"{quoted(label)} in {strip.grid.row_name(r)} is no age group, and was left out.")


def account(layout: Layout, items: Sequence[Candidate], record: Record) -> None:
    """Say what became of every row and column, once the series `items` have been read."""
    grid, strips = layout.grid, [strip for item in items for strip in item.series.strips]
    own = {r for strip in strips for r in strip.rows}
    read = sorted(own & record.rows_used(grid))
    strays = listing(dict.fromkeys(layout.strays.values()), 4)
    left_out = {
        "for other groups, years, sexes or measures": len(layout.body) - len(own),
        "that overlap others or have no value": len(own) - len(read),
        f"with no age group ({strays})": len(layout.strays),
    }
    record.account("column" if grid.turned else "row", len(read), left_out)
    columns = {strip.column for strip in strips}
    if grid.turned:
        record.account("row", len(columns), {"for other groups, years or measures": len(layout.values) - len(columns)})
        record.use("by", grid, layout.keys, columns)
    else:
        record.use("by", grid, read, layout.keys)
        record.account_columns(grid, layout.values | layout.spare)
    shared = set.intersection(*({*item.series.labels.items()} for item in items))
    keys = [text for facet, text in items[0].series.labels.items() if facet.kind == "key" and (facet, text) in shared]
    said = f"{items[0].quantity} {items[0].group}"
    if rest := [text for text in keys if len(text) > 3 and not text[0].isdigit() and text not in said]:
        record.notes.append(f"The numbers read are labelled {listing(rest)}.")
