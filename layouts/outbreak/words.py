"""What the Outbreak view says."""

from dataclasses import dataclass

from ...models.analysis.outbreaks import DAYS, Course, Outbreak
from ...models.families.compartments.events import DatedCampaign, Measure
from ...models.families.compartments.scenario import Compartments
from ...models.scenario import countries
from ...models.scenario.schedules import CountrySchedule
from ..figures.common import digits

SETTINGS = {"all": "All contacts", "home": "Home", "school": "School", "work": "Work", "community": "Community"}
_CLOSED = {"school": "Schools closed", "work": "Workplaces closed", None: "No contacts"}
_FEW = 10  # first cases: fewer may well die out by chance


@dataclass(frozen=True)
class Unit:
    """Days or weeks."""

    name: str
    days: int

    def date(self, day: float) -> str:
        return f"day {day:,.0f}" if self.days == 1 else f"week {round(day / self.days, 1):g}"

    def length(self, days: float) -> str:
        count = round(days / self.days, 0 if self.days == 1 else 1)
        return f"{count:g} {self.name}{'' if count == 1 else 's'}"


UNITS = {"day": Unit("day", 1), "week": Unit("week", 7)}


def count(people: float, error: float = 0.0) -> str:
    """A number of people, to the digits that its relative `error` supports."""
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if people >= 0.9995 * size:
            return f"{digits(people / size, error)} {word}"
    return digits(round(people), error, most=min(3, len(str(round(people))))) if people >= 1 else "under 1"


def percent(share: float, error: float = 0.0) -> str:
    return f"{digits(100 * share, error)}%" if share >= 1e-5 or share == 0 else "under 0.001%"


def measure_name(measure: Measure) -> str:
    if measure.label:
        return measure.label
    where = f"{SETTINGS[measure.setting]} contacts" if measure.setting else "Contacts"
    if not isinstance(measure.contacts, float):
        return f"{where} by age"
    if measure.contacts == 0 and measure.setting in _CLOSED:
        return _CLOSED[measure.setting]
    return f"{where} {measure.contacts - 1:+.0%}".replace("-", "−")


def campaign_name(campaign: DatedCampaign) -> str:
    return f"Campaign: {campaign.coverage:.0%} of ages {campaign.from_age:g}–{campaign.to_age:g}"


def numbers(found: Outbreak, unit: Unit) -> dict[str, str]:
    """The few numbers that head the view, by label."""
    course, error = found.course, found.error
    shown = {
        "Infections": count(course.infections, error),
        "Attack rate": percent(course.attack_rate, error),
        f"{'Highest so far' if _rising(course) else 'Peak'}, a {unit.name}": count(course.peak * unit.days, error),
        "Reached on" if unit.days == 1 else "Reached in": unit.date(course.peak_day),
        "Rₜ at the start": digits(float(course.reproduction[0]), max(error, 2e-3)),
    }
    if course.attack_rate > 1:
        shown = {label.replace("Attack rate", "Infections a head"): value for label, value in shown.items()}
        shown["Infections a head"] = digits(course.attack_rate, error)
    return shown


def _rising(course: Course) -> bool:
    return course.peak > 0 and course.daily[-1] == course.peak


def _difference(found: Outbreak, size: float) -> str:
    """A difference between the two runs, whose errors are a share of all their infections."""
    assert found.without is not None
    return count(abs(size), found.error * found.without.infections / abs(size))


def _peaks(found: Outbreak, without: Course, unit: Unit) -> str:
    course = found.course
    if _rising(course) or _rising(without) or min(course.peak, without.peak) < 1:
        return ""
    change, shift = course.peak / without.peak - 1, course.peak_day - without.peak_day
    height = f"{abs(change):.0%} {'higher' if change > 0 else 'lower'}" if abs(change) >= 0.005 else "about as high"
    if abs(shift) < 1:
        return f" The peak is {height}."
    return f" The peak is {height} and {unit.length(abs(shift))} {'later' if shift > 0 else 'earlier'}."


def verdict(found: Outbreak, unit: Unit) -> str:
    """What the measures did, or without any, how the outbreak stands on the last day."""
    without, last = found.without, unit.date(found.days[-1])
    if without is None:
        if found.course.reproduction.max() < 1:
            return "One case causes fewer than one more throughout, so the infection cannot sustain an epidemic."
        if found.course.over:
            return f"The epidemic is over by {last}."
        return f"The infection is still spreading on {last}, or could return: these are the numbers so far."
    noise = max(found.error * without.infections, 0.5)
    when = "" if found.settled else f" by {unit.date(found.judged_day)}"
    if abs(found.averted) <= noise:
        effect = f"The measures avert next to none{when}."
    elif found.averted > 0:
        effect = f"The measures avert {_difference(found, found.averted)} infections{when}."
    else:
        effect = f"The measures add {_difference(found, found.averted)} infections{when}."
    if found.delayed > noise:
        more = "another " if found.averted > noise else ""
        effect += f" They only delay {more}{_difference(found, found.delayed)}, until after {last}."
    start = f"Without measures: {count(without.infections, found.error)} infections by {last}. "
    end = "" if found.settled else " Infection can still spread after that date, so this may not last."
    return start + effect + end + _peaks(found, without, unit)


def _trough(course: Course, which: str, found: Outbreak, unit: Unit) -> str | None:
    if course.last_case_day is None or course.return_day is None:
        return None
    gone = unit.date(course.last_case_day)
    return (
        f"{which}fewer than one of the {count(found.people)} people is infected after {gone}. "
        f"A real outbreak would end there, so do not believe its return from {unit.date(course.return_day)}, or the "
        "totals that count it, unless infection is brought in again."
    )


def troughs(found: Outbreak, unit: Unit) -> list[str]:
    """Warnings of a return from less than one case."""
    courses = [(found.course, "With the measures, " if found.without else "")]
    courses += [(found.without, "Without the measures, ")] if found.without else []
    said = (_trough(course, which, found, unit) for course, which in courses)
    return [text[0].upper() + text[1:] for text in said if text]


def _population(scenario: Compartments, people: float) -> str:
    place = scenario.pyramid
    if isinstance(place, CountrySchedule):
        return f"{count(people)} people, in the real pyramid of {countries.names()[place.code]} in {place.year}."
    return f"{count(people)} people, in the scenario's own age structure."


def assumptions(found: Outbreak) -> str:
    """Those that could change the answer on screen."""
    scenario = found.scenario
    said = [_population(scenario, found.people), "Infections are counted whether or not they are noticed."]
    if scenario.measures:
        said.append("Contacts that a measure removes are not made up elsewhere, and all return when it ends.")
    if scenario.campaigns:
        said.append("A campaign takes one day and protects at once.")
    if 0 < found.course.infected[0] < _FEW - 0.5:
        said.append("So few first cases could also die out by chance, which this model leaves out.")
    return " ".join([*said, *found.notes])


def day_of(years: float) -> float:
    return round(years * DAYS, 1)
