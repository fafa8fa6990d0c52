"""One simulated life table, laid out in the ways that publishers do."""

import math

import pytest
from epilexis.models.errors import InputError
from epilexis.models.tables import Ambiguous
from scipy.integrate import quad

AGES = [0, 1, *range(5, 90, 5)]
WIDTHS = [1, 4] + [5] * 17
MX = [0.02] + [round(0.0005 + 0.0001 * math.exp(0.085 * age), 5) for age in AGES[1:]]
QX = [1 - math.exp(-m * n) for m, n in zip(MX[:-1], WIDTHS, strict=False)] + [1]
LX = [1e5 * math.prod(1 - q for q in QX[:i]) for i in range(len(AGES))]
BANDS = ["<1 year"] + [f"{a}-{a + n - 1}" for a, n in zip(AGES[1:-1], WIDTHS[1:], strict=False)] + ["85+"]
TWICE = [2 * m for m in MX]


def rows(*columns, sep=","):
    """Lines from columns; a string stands for a constant column."""
    columns = [[c] * len(AGES) if isinstance(c, str) else c for c in columns]
    return "".join(sep.join(map(str, cells)) + "\n" for cells in zip(*columns, strict=True))


def across(*cells):
    return ",".join(map(str, cells)) + "\n"


LAYOUTS = {
    "plain": "age,mx\n" + rows(AGES, MX),
    "bands": "Age group\tnMx\n" + rows(BANDS, MX, sep="\t"),
    "titles": "Table 3. Deaths, all causes\n\nAge,Death rate\n" + rows(BANDS, MX) + "Total,0.01\nSource: none, 2020\n",
    "reversed": "age,mx\n" + rows(AGES[::-1], MX[::-1]),
    "sorted as text": "age,mx\n" + "".join(sorted(rows(BANDS, MX).splitlines(True))),
    "row names": '"","x","mx"\n' + rows(range(1, 20), AGES, MX),
    "write.table": '"x" "mx"\n' + rows([f'"{i}"' for i in range(1, 20)], AGES, MX, sep=" "),
    "per 1000 said": "Age,Deaths per 1000 (mx)\n" + rows(AGES, [1000 * m for m in MX]),
    "per 1000 unsaid": "Age,Mx\n" + rows(AGES, [1000 * m for m in MX]),
    "per 100000": 'Age,"Death rate per 100,000"\n' + rows(BANDS, [round(1e5 * m) for m in MX]),
    "deaths and exposure": "age,deaths,population\n" + rows(AGES, [round(1e5 * m) for m in MX], "100000"),
    "years long": "Year,Age,mx\n" + rows("2019", AGES, MX) + rows("2010", AGES, TWICE) + rows("2100", AGES, TWICE),
    "years wide": "Age,2010,2019\n,mx,mx\n" + rows(AGES, TWICE, MX),
    "years in names": "age,mx_2019,mx_2010\n" + rows(AGES, MX, TWICE),
    "titled years": "Central death rates\nAge,2010,2019\n" + rows(AGES, TWICE, MX),
    "year written once": "Year,Age,mx\n"
    + rows(["2019"] + [""] * 18, AGES, MX)
    + rows(["2000"] + [""] * 18, AGES, TWICE),
    "captions": "Age,mx\n2019\n" + rows(AGES, MX) + "2010\n" + rows(AGES, TWICE),
    "stacked": "Males\nAge,mx\n" + rows(AGES, TWICE) + "\nBoth sexes\nAge,qx,mx\n" + rows(AGES, QX, MX),
    "sex columns": "Death rates (period 5x1)\nYear Age Female Male Total\n"
    + rows("2019", AGES, TWICE, TWICE, MX, sep=" "),
    "mean of sexes": "age,mx_m,mx_f\n" + rows(AGES, [1.5 * m for m in MX], [0.5 * m for m in MX]),
    "ages across": across("Country", "Indicator", "Year", *BANDS)
    + across("A", "mx", 2019, *MX)
    + across("A", "mx", 2001, *TWICE),
    "many labels": "Order,LocID,Location,Variant,Time,MidPeriod,SexID,Sex,AgeGrp,AgeGrpStart,AgeGrpSpan,mx,qx,lx,Lx\n"
    + "".join(
        rows("7", "566", "A", variant, year, f"{year}.5", code, sex, BANDS, AGES, WIDTHS, rates, QX, LX, LX)
        for variant, year, code, sex, rates in [
            ("Estimates", "2020", "1", "Male", TWICE),
            ("Estimates", "2020", "3", "Total", MX),
            ("Medium", "2024", "3", "Total", TWICE),
        ]
    ),
    "one value column": "REF_DATE,GEO,Age group,Sex,Element,VECTOR,VALUE,STATUS\n"
    + rows("2018/2020", "A", BANDS, "Both sexes", "Death rate (mx)", [f"v{i}" for i in AGES], MX, "")
    + rows("2018/2020", "A", BANDS, "Both sexes", "Number of deaths (dx)", [f"v9{i}" for i in AGES], TWICE, ""),
    "sdmx": "freq,indic_de,sex,age,geo\\TIME_PERIOD\t2018 \t2019 \n"
    + "".join(
        f"A,{name},{sex},{age},AT\t: \t{value} p\n"
        for name, sex, values in [("DEATHRATE", "T", MX), ("DEATHRATE", "M", TWICE), ("PROBDEATH", "T", QX)]
        for age, value in zip(["Y_LT1", *(f"Y{b}" for b in BANDS[1:-1]), "Y_GE85"], values, strict=True)
    ),
    "french": "Âge;Taux de mortalité\n"
    + rows(
        ["Moins d'un an", *(b.replace("-", " à ") + " ans" for b in BANDS[1:-1]), "85 ans et plus"], MX, sep=";"
    ).replace(".", ","),
    "spanish": "Edad;Tasa de mortalidad\n"
    + rows(["0 años", *(f"De {b.replace('-', ' a ')} años" for b in BANDS[1:-1]), "85 y más años"], MX, sep=";"),
    "touching": "Age (years),mx\n"
    + rows([f"{a}–{a + n}" for a, n in zip(AGES[:-1], WIDTHS, strict=False)] + ["85 and over"], MX),
    "aligned words": "Age group      Death rate\n"
    + rows([b.replace("-", " to ").ljust(14) for b in BANDS], MX, sep=" "),
    "markdown": "| age | mx |\n|---|---|\n" + rows("", AGES, MX, "", sep=" | "),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_rates(read, layout):
    assert read("life-table", LAYOUTS[layout]).value == {"kind": "steps", "at": AGES, "values": pytest.approx(MX)}


def test_life_expectancy_is_the_area_under_survival(read):
    def alive(age):
        lived = (min(max(age - a, 0), n) for a, n in zip(AGES, [*WIDTHS[:-1], math.inf], strict=True))
        return math.exp(-sum(m * years for m, years in zip(MX, lived, strict=True)))

    area = quad(alive, 0, 400, points=AGES, limit=200)[0]
    assert read("life-table", LAYOUTS["plain"]).summary == {"life_expectancy": pytest.approx(area)}


@pytest.mark.parametrize(
    ("heading", "values"),
    [("nqx", QX), ("Probability of dying", QX), ("l(x)", LX), ("Survivors", LX), ("px", [1 - q for q in QX])],
)
def test_other_measures_give_the_same_rates_and_close_with_the_stated_expectancy(read, heading, values):
    text = f"Age,L(x),{heading},e(x)\n" + rows(BANDS, [5 * n for n in LX], values, [70] * 18 + [1 / MX[-1]])
    assert read("life-table", text).value["values"] == pytest.approx(MX)


def test_an_open_band_without_a_rate_is_extrapolated_and_said(read):
    reading = read("life-table", "age,qx\n" + rows(AGES, QX))
    assert MX[-2] < reading.value["values"][-1] < 3 * MX[-2]
    assert any("extrapolated" in note for note in reading.notes)


def test_a_commutation_column_is_not_a_death_rate(read):
    text = "x,M(x),q(x)\n" + rows(AGES, [round(n / 5) for n in LX], QX)
    assert read("life-table", text).value["values"][:-1] == pytest.approx(MX[:-1])


@pytest.mark.parametrize("top", [",Males,,,,Females,,", ",,Males,,,,Females,", "Males,,,,Females,,,"])
def test_sexes_side_by_side(read, top):
    text = f"{top}\nage,mx,qx,lx,age,mx,qx,lx\n" + rows(AGES, TWICE, QX, LX, AGES, MX, QX, LX)
    assert read("life-table", text, sex="F").value["values"] == MX
    assert read("life-table", text, sex="male").value["values"] == TWICE


def test_places_are_asked_for(read):
    text = "country,year,age,mx\n" + rows("Aland", "2019", AGES, TWICE) + rows("Borea", "2019", AGES, MX)
    with pytest.raises(Ambiguous) as asked:
        read("life-table", text)
    assert (asked.value.open.name, asked.value.open.values, asked.value.open.taken) == (
        "group",
        ("Aland", "Borea"),
        None,
    )
    assert read("life-table", text, group="borea").value["values"] == MX


def test_an_unnamed_measure_is_asked_for(read):
    text = "Age,2018,2019\n" + rows(AGES, MX, TWICE)
    with pytest.raises(Ambiguous, match="measure") as asked:
        read("life-table", text)
    assert [(c.name, c.taken) for c in asked.value.choices if c.name in ("year", "measure")] == [
        ("year", "2019"),
        ("measure", None),
    ]
    assert read("life-table", text, year=2018, measure="mx").value["values"] == MX
    assert read("life-table", text, year=2018, column="mx").value["values"] == MX


def test_an_option_that_cannot_be_met_is_never_passed_over(read):
    with pytest.raises(Ambiguous, match=r"no year .1999"):
        read("life-table", LAYOUTS["years long"], year=1999)
    with pytest.raises(Ambiguous, match="no sex"):
        read("life-table", "Life table, males\n" + LAYOUTS["plain"], sex="female")
    assert "was not applied" in read("life-table", LAYOUTS["plain"], sex="female").warnings[0]


def test_a_stated_life_expectancy_is_checked(read):
    reading = read("life-table", "age,mx,ex\n" + rows(AGES, MX, "60"))
    assert "life expectancy of 60.00" in reading.warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("5-9,", "09-May,", "row 4.*date"),
        ("5-9,", "5 or so,", "row 4.*not an age"),
        (f"5-9,{MX[2]}\n", "", "gap"),
        (f"5-9,{MX[2]}", "5-9,NA", "row 4.*no value"),
        (f"5-9,{MX[2]}", "5-9,", "row 4|gap"),
        (f"5-9,{MX[2]}", "5-9,-0.1", "row 4.*negative"),
        (f"5-9,{MX[2]}", "5-9,O.1", "row 4.*not a number"),
        (f"5-9,{MX[2]}", "5-9,0,001", "Row 4.*decimal"),
        ("10-14,", "5-9,", "two values"),
    ],
)
def test_faults_are_named(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read("life-table", ("age,mx\n" + rows(BANDS, MX)).replace("\n" + old, "\n" + new))


def test_a_lost_row_does_not_widen_a_probability(read):
    with pytest.raises(InputError, match="Age 20 is missing"):
        read("life-table", "age,qx\n" + "".join(f"{a},0.01\n" for a in range(90) if a != 20))


def test_a_date_of_publication_over_one_sex_is_not_its_year(read):
    text = "Based on data for the years 2017-2019,,,24 September 2020\nAge,Males,,Females\nx,mx,,mx\n"
    reading = read("life-table", text + rows(AGES, TWICE, "", MX), sex="male")
    assert reading.value["values"] == TWICE
    assert reading.choices[0].taken == "2017-2019"


def test_a_one_letter_place_is_not_a_sex(read):
    with pytest.raises(Ambiguous, match="group"):
        read("life-table", "name,age,mx\n" + rows("A", AGES, MX) + rows("B", AGES, TWICE))


def test_labels_are_the_same_in_any_case_and_years_with_a_point(read):
    text = (
        "year,sex,age,mx\n"
        + rows("2019.0", ["MALE."] + ["Male"] * 18, AGES, MX)
        + rows("2019.0", "Female", AGES, TWICE)
    )
    assert read("life-table", text, sex="male", year=2019).value["values"] == MX


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_choices_taken_can_be_given_back(read, layout):
    first = read("life-table", LAYOUTS[layout])
    again = read("life-table", LAYOUTS[layout], **{choice.name: choice.taken for choice in first.choices})
    assert (again.value, again.choices, again.warnings) == (first.value, first.choices, first.warnings)
