import pytest
from epilexis.models.errors import InputError
from epilexis.models.tables import Ambiguous

STARTS = range(15, 50, 5)
BANDS = [f"{a}-{a + 4}" for a in STARTS]
RATES = [20, 80, 120, 110, 55, 12, 3]


def down(labels, *columns, lead=""):
    return "".join(lead + ",".join(map(str, cells)) + "\n" for cells in zip(labels, *columns, strict=True))


def line(*cells):
    return ",".join(map(str, cells)) + "\n"


LAYOUTS = {
    "per 1000": "age,ASFR\n" + down(BANDS, RATES),
    "per woman": "age,fx\n" + down(STARTS, [r / 1000 for r in RATES]),
    "per 100": "Age of mother,Births per 100 women\n" + down(BANDS, [r / 10 for r in RATES]),
    "no headings": down(BANDS, RATES),
    "midpoints": "age,rate\n" + down([a + 2.5 for a in STARTS], RATES),
    "open ends": "age,rate\n" + down(["Under 20", *BANDS[1:-1], "45 and over"], RATES),
    "decoys": "Age,PASFR,ASFR,Births\n" + down(BANDS, [r / 4 for r in RATES], RATES, [9 * r for r in RATES]),
    "births and women": "age,births,women\n" + down(BANDS, [2 * r for r in RATES], [2000] * 7),
    "summary rows": "Age,Rate\n" + down(BANDS, RATES) + "15-49,57\nTFR (15-49),2.0\nGFR,61\n",
    "subgroups": "Age,Rate\n15-17,9\n" + down(BANDS, RATES),
    "residence": "Age group,Urban,Rural,Total\n" + down(BANDS, [1] * 7, [99] * 7, RATES),
    "birth orders": "Age,ASFR,ASFR1,ASFR2\n" + down(STARTS, RATES, [9] * 7, [7] * 7),
    "long labels": "Series,2020 [YR2020]\n" + down([f"Fertility rate of women aged {b} years" for b in BANDS], RATES),
    "years wide": "Age,2001,2020\n" + down(BANDS, [50] * 7, RATES),
    "years down": line("Year", *BANDS, "TFR") + line("2020 (p)", *RATES, 2) + line(2001, *[50] * 7, 1.75),
    "one row": line(*BANDS) + line(*RATES),
    "mangled names": line("country", "year", *(f"asfr_{a}_{a + 4}" for a in STARTS)) + line("A", 2020, *RATES),
    "blocks": line("Group and year", "Crude rate", *BANDS)
    + "All mothers\n" + line(2019, 11.2, *[50] * 7) + line(2020, 11.1, *RATES)
    + "Rural:\n" + line(2019, 12.2, *[60] * 7) + line(2020, 12.3, *[70] * 7),
    "long": "LOCATION,AGE,TIME_PERIOD,OBS_VALUE\n" + down([f"Y{b}" for b in BANDS], [2020] * 7, RATES, lead="AT,"),
}  # fmt: skip


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_daughters_per_woman(read, layout):
    reading = read("fertility", LAYOUTS[layout])
    assert reading.summary == {"total_fertility": pytest.approx(2.0)}
    assert reading.value["at"] == [0, *STARTS, 50]
    assert reading.value["values"] == pytest.approx([0, *(r / 2050 for r in RATES), 0])
    assert any("daughters" in note for note in reading.notes)
    assert not reading.warnings


def test_open_single_years_are_one_year_wide(read):
    text = "Year Age ASFR\n" + "".join(f"2020 {age} 0.05\n" for age in ["12-", *range(13, 55), "55+"])
    assert read("fertility", text).summary["total_fertility"] == pytest.approx(44 * 0.05)


def test_places_in_rows_are_asked_for(read):
    text = line("Index", "Region", "Code", "Year", *BANDS) + line(1, "Aland", 4, 2020, *[50] * 7)
    text += line(2, "Borea", 8, 2020, *RATES)
    with pytest.raises(Ambiguous, match='"Aland", "Borea"'):
        read("fertility", text)
    assert read("fertility", text, group="Borea").summary["total_fertility"] == pytest.approx(2)


def test_a_size_that_fits_no_unit_is_asked_about(read):
    text = "age,rate\n" + down(BANDS, [10 * r for r in RATES])
    with pytest.raises(Ambiguous, match="unit"):
        read("fertility", text)
    assert read("fertility", text, unit="per-10000").summary["total_fertility"] == pytest.approx(2)


def test_counts_of_births_are_not_rates(read):
    with pytest.raises(InputError, match="No column holds birth rates"):
        read("fertility", "age,births\n" + down(BANDS, RATES))


def test_a_life_table_is_not_fertility(read):
    with pytest.raises(InputError, match="does not look like fertility"):
        read("fertility", "age,mx\n" + down(range(0, 100, 5), [0.02] * 20))


def test_a_stated_total_is_checked(read):
    assert "3.100" in read("fertility", LAYOUTS["per 1000"] + "TFR,3.1\n").warnings[0]


def test_a_stated_total_settles_the_width_of_an_open_band(read):
    text = "age,rate\n" + down([*BANDS[:5], "40+"], [*RATES[:5], 15])
    assert read("fertility", text).value["at"][-1] == 50
    assert read("fertility", text + "TFR,2.0\n").value["at"][-1] == 45
