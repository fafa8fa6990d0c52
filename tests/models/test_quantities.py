import pytest
from epilexis.models import InputError
from epilexis.models.scenario.typed_numbers import read_quantity


@pytest.mark.parametrize(
    "text,unit,value",
    [
        ("7 days", "per year", 365 / 7),
        ("365/7", "per year", 365 / 7),
        ("1 week", "per year", 365 / 7),
        ("12h", "per year", 730),
        ("0.2 per day", "per year", 73),
        ("1/7 / day", "per year", 365 / 7),
        ("5% a year", "per year", 0.05),
        ("7", "per year", 7),
        ("9 Months", "years", 0.75),
        (" 73 d ", "years", 0.2),
        ("90%", "", 0.9),
        ("0,5", "", 0.5),
        ("−1e-3", "", -0.001),
        ("10 000", "", 10_000),
    ],
)
def test_what_people_type_is_understood(text, unit, value):
    assert read_quantity(text, unit) == pytest.approx(value, rel=1e-14)


def test_a_box_that_shows_days_takes_a_bare_number_as_days_and_a_fraction_as_a_rate():
    typed = [read_quantity(text, "per year", bare="day") for text in ("5", "365/5", "73 per year")]
    assert typed == [73, 73, 73]


@pytest.mark.parametrize(
    "text,unit,remedy",
    [
        ("1,000", "", "Type 1000 or 1.000"),
        ("soon", "years", "9 months"),
        ("", "", "not a number"),
        ("7 fortnights", "per year", "7 days"),
        ("7 days", "", "Leave the unit out"),
        ("2 per day", "years", "is a rate"),
        ("90%", "years", "percentage"),
        ("0 days", "per year", "above 0"),
        ("1/0", "", "above 0"),
        ("1e999", "", "too large"),
        ("1" * 70, "", "not a number"),
    ],
)
def test_what_cannot_be_understood_gets_a_remedy(text, unit, remedy):
    with pytest.raises(InputError, match=remedy):
        read_quantity(text, unit)
