"""Where the evidence singles out a reading it is taken, elsewhere the user is asked, and nothing vanishes unsaid."""

import math

import numpy as np
import pytest
from epilexis.models.errors import InputError
from epilexis.models.tables import Ambiguous, read_table
from epilexis.models.tables.files import examine

GROUPS = [f"{a}-{a + 4}" for a in range(15, 50, 5)]
LOW, HIGH = [10, 50, 90, 90, 45, 14, 1], [40, 110, 130, 110, 70, 35, 5]  # 1.5 and 2.5 children
AGES = [0, 1, *range(5, 90, 5)]
BANDS = ["0", "1-4", *(f"{a}-{a + 4}" for a in AGES[2:-1]), "85+"]
MX = [round(0.0004 + 0.00006 * math.exp(0.09 * age), 5) for age in AGES]
MATRIX = [[6, 2.5, 0.5], [1, 7, 1.5], [0.25, 3, 2]]
SIDES = ["0-4", "5-17", "18+"]


def table(*rows):
    return "".join(row + "\n" if isinstance(row, str) else ",".join(map(str, row)) + "\n" for row in rows)


def down(*columns):
    """Rows from columns; a string stands for a constant column."""
    size = max(len(column) for column in columns if not isinstance(column, str))
    return list(zip(*([c] * size if isinstance(c, str) else c for c in columns), strict=True))


def times(factor, values):
    return [round(factor * value, 8) for value in values]


def square(matrix=MATRIX, labels=SIDES):
    return [["", *labels], *([label, *row] for label, row in zip(labels, matrix, strict=True))]


def asked(read, kind, text, **options):
    with pytest.raises(Ambiguous) as question:
        read(kind, text, **options)
    return question.value.open


def said(reading):
    return " ".join(reading.notes + reading.warnings)


PLACES = {
    "codes like symbols": (table("geo,age,value", *down("FX", GROUPS, LOW), *down("FR", GROUPS, HIGH)), "FR"),
    "unheaded codes": (table("k,age,asfr", *down("mx", GROUPS, LOW), *down("ci", GROUPS, HIGH)), "ci"),
    "names like limits": (
        table("name,age,rate", *down("Tyrol", GROUPS, LOW), *down("Lower Austria", GROUPS, HIGH)),
        "Lower Austria",
    ),
    "wide": (table(["id", "name", *GROUPS], ["FX", "Aland", *LOW], ["SE", "Borea", *HIGH]), "Borea"),
    "names after the ages": (table([*GROUPS, "name"], [*LOW, "Aland"], [*HIGH, "Borea"]), "Borea"),
    "sdmx": (
        table("freq,age,geo\\TIME_PERIOD\t2019 ")
        + table(*(f"A,Y{a},{geo}\t{r / 1000}" for geo, x in (("FX", LOW), ("SE", HIGH)) for a, r in down(GROUPS, x))),
        "SE",
    ),
    "names before codes": (
        table(
            "DGUID,GEO,Characteristics,VECTOR,COORDINATE,VALUE,DECIMALS",
            *(
                [
                    f"2016A0{i}",
                    place,
                    f"Fertility rate of women {a.replace('-', ' to ')} years",
                    f"v{i}{j}",
                    f"{i}.{j}",
                    r,
                    1,
                ]
                for i, (place, rates) in enumerate((("Aland", LOW), ("Borea", HIGH)), 1)
                for j, (a, r) in enumerate(down(GROUPS, rates), 1)
            ),
        ),
        "Borea",
    ),
    "stacked with other ages": (
        table(["", "10-19", *GROUPS[1:]], ["Aland", *LOW], ["", *GROUPS], ["Borea", *HIGH]),
        "Borea",
    ),
}


@pytest.mark.parametrize("layout", PLACES)
def test_no_place_is_mistaken_for_a_measure_or_hidden(read, layout):
    text, place = PLACES[layout]
    choice = asked(read, "fertility", text)
    assert (choice.name, len(choice.values), choice.values[1]) == ("group", 2, place)
    assert read("fertility", text, group=place).summary["total_fertility"] == pytest.approx(2.5)


def test_a_group_answers_to_its_code_and_a_wrong_one_is_refused(read):
    assert read("fertility", PLACES["wide"][0], group="se").summary["total_fertility"] == pytest.approx(2.5)
    assert asked(read, "fertility", table("geo,age,rate", *down("Aland", GROUPS, LOW)), group="Borea").name == "group"


def test_places_as_headings_are_asked_for(read):
    text = table("age,MX,SE", *down(GROUPS, LOW, HIGH))
    assert asked(read, "fertility", text).values == ("MX", "SE")
    assert read("fertility", text, group="SE").summary["total_fertility"] == pytest.approx(2.5)


FERTILITY = {
    "among other indicators": table(
        "indicator,value", "Twins,3.5", *down(GROUPS, LOW), "Apgar score 0-3,1.5", "Induced,20", "Late care,6"
    ),
    "thousands": table("age;births;women", *(f"{a};{r * 20:,};20,000" for a, r in down(GROUPS, LOW))).replace(",", "."),
    "thousands in one column": table("age\tbirths\twomen", *(f"{a}\t{r * 2}\t2,000" for a, r in down(GROUPS, LOW))),
    "a row of sums": table(
        "place,age,births,women", *down("A", GROUPS, times(2, LOW), "2000"), "Total,15-49,600,14000"
    ),
    "births and women across": table(["", *GROUPS], ["Births", *times(2, LOW)], ["Women", *[2000] * 7]),
    "upper bounds": table("age_from,age_to,rate", *down(range(15, 50, 5), range(19, 50, 5), LOW)),
}


@pytest.mark.parametrize("layout", FERTILITY)
def test_fertility_layouts(read, layout):
    assert read("fertility", FERTILITY[layout]).summary["total_fertility"] == pytest.approx(1.5)


def test_a_stated_unit_that_gives_no_human_fertility_is_asked_about(read):
    assert asked(read, "fertility", table("age,Births per 100 women", *down(GROUPS, LOW))).name == "unit"


def test_the_end_of_an_open_group_is_a_choice(read):
    text = table("age,rate", *down([*GROUPS[:5], "40+"], LOW[:6]))
    reading = read("fertility", text, oldest=45)
    assert (reading.value["at"][-1], reading.warnings) == (45, ())


def sexes(heading, first, second):
    return table(f"age,{heading},mx", *down(BANDS, first, times(1.5, MX)), *down(BANDS, second, times(0.5, MX)))


LIFE = {
    "panels": table("Age,mx,Age,mx", *zip(AGES[:10], MX[:10], [*AGES[10:], ""], [*MX[10:], ""], strict=True)),
    "three panels named by pandas": table(
        "x,mx,x.1,mx.1,x.2,mx.2",
        *([cell for i in (r, r + 7, r + 14) for cell in ([BANDS[i], MX[i]] if i < 19 else ["", ""])] for r in range(7)),
    ),
    "pages": table("Age,mx", *down(AGES[:9], MX[:9]), "Age,mx", *down(AGES[9:], MX[9:])),
    "row names": table(",from,to,mx", *down(range(1, 20), AGES, [a - 1 for a in AGES[1:]] + [120], MX)),
    "yearly probabilities": table("Age,One-year death probability", *down(BANDS, [-math.expm1(-m) for m in MX])),
    "sexes in any language": sexes("kön", "karl", "kona"),
    "sexes under any heading": sexes("k", "Mann", "Frau"),
    "sexes as 1 and 2": sexes("sex", "1", "2"),
    "sexes as yes and no": sexes("is_female", "FALSE", "TRUE"),
    "sexes as 0 and 1": table("age,mx,female", *down(BANDS, times(1.5, MX), "0"), *down(BANDS, times(0.5, MX), "1")),
    "a standard error": table("age,mx,se", *down(BANDS, MX, times(0.1, MX))),
    "broken headings": table(",Central death,Number", "Age,rate,living", *down(BANDS, MX, range(900, 0, -49))),
}


@pytest.mark.parametrize("layout", LIFE)
def test_life_table_layouts(read, layout):
    assert read("life-table", LIFE[layout]).value == {"kind": "steps", "at": AGES, "values": pytest.approx(MX)}


def test_a_flagged_sex_can_be_chosen_and_a_doubtful_letter_is_not_guessed(read):
    assert read("life-table", LIFE["sexes as 0 and 1"], sex="female").value["values"] == times(0.5, MX)
    assert asked(read, "life-table", sexes("sexo", "H", "M"), sex="male").values == ("both", "H", "M")


def test_probabilities_that_may_be_yearly_are_asked_about(read):
    text = table("Age,qx", *down(BANDS, [-math.expm1(-m) for m in MX]))
    assert asked(read, "life-table", text).name == "per"
    assert read("life-table", text, per="year").value["values"] == pytest.approx(MX)


def test_row_numbers_are_never_taken_for_ages(read):
    text = table(",lo,mx", *down(range(1, 4), [0, 37, 80], [0.01, 0.02, 0.1]))
    assert asked(read, "life-table", text).name == "age"
    assert read("life-table", text, age="lo").value["at"] == [0, 37, 80]


@pytest.mark.parametrize("name", ["GB2015_F (adj.)", "gb2015_f (ADJ.)", "column C", "C"])
def test_a_column_answers_to_its_heading_as_spelled_and_to_its_place(read, name):
    text = table("age,GB2015_M (adj.),GB2015_F (adj.)", *down(AGES, times(2, MX), MX))
    assert asked(read, "life-table", text).values == ("GB2015_M (adj.)", "GB2015_F (adj.)")
    assert read("life-table", text, column=name, measure="mx").value["values"] == MX


def test_a_measure_picks_its_own_column(read):
    text = table("age,mx,lx", *down([0, 40, 80], [0.5] * 3, [1000, 900, 450]))
    assert read("life-table", text, measure="lx").value["values"][1] == pytest.approx(math.log(2) / 40)


def test_an_inhuman_table_is_asked_about_unless_its_unit_was_chosen(read):
    text = table("age,mx", *down(AGES, times(0.01, MX)))
    assert asked(read, "life-table", text).name == "unit"
    assert "unlike any human" in said(read("life-table", text, unit="per-1"))


def test_any_layout_can_be_spelled_out(read):
    rows = down("9", times(1e5, MX), AGES, "100000")
    text = table("a,b,c,d", *rows, *down("7", times(3e5, MX), AGES, "100000"), "1,2,3,4")
    reading = read("life-table", text, cells="A1:D39", age="c", by="a", group="9", column="b", total="d")
    assert reading.value["values"] == pytest.approx(MX)


def test_every_row_and_column_is_accounted_for_and_the_year_is_named(read):
    text = table("year,age,mx,ax", *down("2010", AGES, MX, "0.5"), *down("2015", AGES, MX, "0.5"), "2015,Total,0.01,")
    notes = said(read("life-table", text))
    assert "Read 19 of 39 rows; left out 19 for other groups, years, sexes or measures; 1 with no age group" in notes
    assert 'Columns not used: "ax"' in notes and "the year read is 2015, the latest that is over today" in notes


def test_the_cells_used_are_marked_by_their_places_in_the_file():
    text = table("Title", "", ["name", *GROUPS], ["Aland", *LOW], ["Borea", *HIGH])
    marks = examine("fertility", [text.encode()], {"group": "Borea"}).record.marks
    ages = list(range(2, 9))
    assert sorted(marks) == [("age", [3], ages), ("by", [5], [1]), ("column", [5], ages)]


COUNTS = [(2, 5, 40), (6, 16, 40), (12, 27, 40), (25, 35, 40)]
SURVEYS = {
    "x for the positives": table("band,n,x,prev", *([f"[{a - 1};{a + 1})", n, p, p / n] for a, p, n in COUNTS)),
    "another's age": table("maternal_age,child age in years,age,pos,n", *([40 - a, a, a, p, n] for a, p, n in COUNTS)),
    "ages in words": table("age,pos,n", *([f"{a} y/o", p, n] for a, p, n in COUNTS)),
    "ages in two units": table("age,pos,n", "24 mos,5,40", *([f"{a} yrs", p, n] for a, p, n in COUNTS[1:])),
    "a total beside summed ages": table("id,age,pos,n", *([i, *row] for i, row in enumerate(COUNTS)), "All,45,83,160"),
    "a total at the right": table("age,pos,n,note", *([*row, ""] for row in COUNTS), "45,83,160,Grand total"),
    "an unlabelled total": table("age,pos,n", *COUNTS, "45,83,160"),
    "rival totals": table("age,total_runs,pos,neg,n_total", *([a, 99, p, n - p, n] for a, p, n in COUNTS)),
    "a total that is too small": table("age,tests,pos,tested", *([a, 1, p, n] for a, p, n in COUNTS)),
    "percentages above the total": table("age,prev,n", *([a, 100 * p / n, n] for a, p, n in COUNTS)),
}


@pytest.mark.parametrize("layout", SURVEYS)
def test_survey_layouts(read, layout):
    value = read("survey", SURVEYS[layout]).value
    assert list(zip(value["age"], value["positive"], value["total"], strict=True)) == COUNTS


def test_subtotals_are_left_out_and_sites_can_be_pooled(read):
    rows = [row for site in "AB" for row in [*([site, "", *each] for each in COUNTS), [site, "Subtotal", 45, 83, 160]]]
    text = table("site,note,age,pos,n", *rows)
    assert asked(read, "survey", text).values == ("A", "B")
    assert read("survey", text, group="A+B").value["total"] == [80] * 4


@pytest.mark.parametrize(
    ("text", "option", "answer", "positive"),
    [
        (table("age,seroprev,n", *COUNTS), "measure", "count", 83),
        (table("age,seroprev,n", *COUNTS), "measure", "percent", 33),
        (table("age,pos,sampled,tested", *([a, p, 50, n] for a, p, n in COUNTS)), "total", "tested", 83),
        (table("mother_age,child_age,pos,n", *([40 - a, a, p, n] for a, p, n in COUNTS)), "age", "child_age", 83),
        (table("agegroup,pos,n", *([i + 1, p, n] for i, (_, p, n) in enumerate(COUNTS))), "age", "agegroup", 83),
        (table("age,vaccinated,rubella", "1,1,0", "2,1,1", "3,0,1"), "column", "rubella", 2),
    ],
    ids=range(6),
)
def test_a_survey_that_can_be_read_in_two_ways_is_asked_about(read, text, option, answer, positive):
    assert asked(read, "survey", text).name == option
    assert read("survey", text, **{option: answer}).summary["positive"] == positive


@pytest.mark.parametrize(
    "titres", [["4", "16", "32", "512"], ["<1:8", "1:16", "1:32", ">1:256"], ["<0,5", "16,0", "32,5", "≥99"]]
)
def test_titres_are_positive_from_the_cutoff(read, titres):
    text = table("age;vaccinated;IgG", *(f"{age};{age % 2};{titre}" for age in (3, 8) for titre in titres), "8;0;NA")
    assert asked(read, "survey", text, column="IgG").name == "cutoff"
    for cutoff, positive in [(16, 3), (17, 2)]:
        value = read("survey", text, column="IgG", cutoff=cutoff).value
        assert (value["positive"], value["total"]) == ([positive] * 2, [4, 4])


def test_a_bound_on_either_side_of_the_cutoff_is_refused(read):
    with pytest.raises(InputError, match=r"row 2.*either side"):
        read("survey", "age,titre\n1,<8\n2,64\n", cutoff=4)


def test_weights_are_mentioned_and_can_be_applied(read):
    text = "age,result,svy_wt\n5,1,3\n5,0,0.5\n5,0,0.5\n"
    assert '"svy_wt" is a sampling weight' in said(read("survey", text))
    value = read("survey", text, weight="svy_wt").value
    assert (value["total"], value["positive"]) == (pytest.approx([16 / 9.5]), pytest.approx([0.75 * 16 / 9.5]))


def test_bands_keep_their_widths_and_an_open_one_ends_within_a_lifetime(read):
    text = "age,pos,n\n0-19,3,9\n20-69,5,9\n70+,8,9\n"
    value = read("survey", text).value
    assert (value["age"], value["width"]) == ([10, 45, 75], [20, 50, 10])
    assert read("survey", text, oldest=90).value["age"][-1] == 80
    value = read("survey", table("age,pos,n", *COUNTS), age_is="completed").value
    assert (value["age"][0], value["width"]) == (2.5, [1] * 4)


def long(labels, form="{},{},{}", matrix=MATRIX):
    return [form.format(a, b, matrix[i][j]) for i, a in enumerate(labels) for j, b in enumerate(labels)]


CONTACTS = {
    "upper ages": table("part,cont,m", *long([5, 18, "18+"])),
    "last years": table(*square(labels=[4, 17, "18+"])),
    "plain and open": table(*square(labels=[0, 5, "18+"])),
    "plain and open, on top": table([0, 5, "18+"], *MATRIX),
    "wrapped": table(
        "         contact.age.group", "age.group [0,5) [5,18)", "   [0,5)   6.00    2.5", "   [5,18)  1.00    7.0",
        "   18+     0.25    3.0", "         contact.age.group", "age.group 18+", "   [0,5)  0.5", "   [5,18) 1.5",
        "   18+    2.0",
    ),
    "wrapped, with no row ages": table(
        "     [0,5) [5,18)", "[1,]  6.00    2.5", "[2,]  1.00    7.0", "[3,]  0.25    3.0", "     18+", "[1,] 0.5",
        "[2,] 1.5", "[3,] 2.0",
    ),
    "long, with totals": table("part,cont,m", *long(SIDES), "0-4,Total,9"),
}  # fmt: skip


@pytest.mark.parametrize("layout", CONTACTS)
def test_matrix_layouts(read, layout):
    assert read("contacts", CONTACTS[layout]).value == {"kind": "contacts", "at": [0, 5, 18], "matrix": MATRIX}


def test_plain_labels_that_start_late_are_asked_about(read):
    text = table(*square(labels=[5, 18, 99]))
    assert asked(read, "contacts", text).name == "age_is"
    assert read("contacts", text, age_is="end").value["at"] == [0, 5, 18]


@pytest.mark.parametrize(
    "text",
    [
        table(["", "Unknown", *SIDES], *([a, sum(row), *row] for a, row in zip(SIDES, MATRIX, strict=True))),
        table("part,cont,m", *long(SIDES), *([a, "NA", sum(row)] for a, row in zip(SIDES, MATRIX, strict=True))),
    ],
    ids=["square", "long"],
)
def test_contacts_of_unknown_age_are_asked_about(read, text):
    with pytest.raises(Ambiguous, match=r"under .(Unknown|NA)"):
        read("contacts", text)
    assert read("contacts", text, unknown="leave-out").value["matrix"] == MATRIX
    assert read("contacts", text, unknown="spread").value["matrix"] == (2 * np.array(MATRIX)).tolist()


def test_settings_are_added_up_from_groups_columns_sheets_and_files(read, workbook):
    ones, total = [[1] * 3] * 3, (np.array(MATRIX) + 1).tolist()
    stacked = table("Home", *square(), "School", *square(ones), "Work", *square())
    keyed = table("setting,a,b,m", *long(SIDES, "home,{},{},{}"), *long(SIDES, "school,{},{},{}", ones))
    book = workbook({"home": square(), "school": square(ones), "work": square()})
    readings = [
        read("contacts", stacked, group="home+school"),
        read("contacts", keyed, group=["home", "school"]),
        read("contacts", table("a,b,home,school", *long(SIDES, "{},{},{},1")), column="home + school"),
        read_table("contacts", book, sheet="home+school"),
        read_table("contacts", [table(*square()).encode(), table(*square(ones)).encode()]),
    ]
    for reading in readings:
        assert reading.value["matrix"] == total and "2 matrices were added up" in said(reading)
    with pytest.raises(InputError, match="different age bands"):
        read_table("contacts", [table(*square()).encode(), table(*square(labels=[0, 9, 18])).encode()])


def test_only_sheets_with_a_table_are_offered_and_each_says_what_it_holds(workbook):
    sheets = {
        f"T{i}": [[f"Life table, {place}"], ["Age", "mx"], *down(AGES, MX)]
        for i, place in enumerate(["Aland", "Borea"])
    }
    sheets["T1"][4] = [5, "n.d."]  # A table with a fault is still a table.
    book = workbook({"Notes": [["Edition", 3], ["Pages", 12]], **sheets})
    with pytest.raises(Ambiguous, match=r'one of: "T0" \(Life table, Aland\), "T1" \(Life table, Borea\)\.$'):
        read_table("life-table", book)
    assert read_table("life-table", book, sheet="Aland").value["values"] == MX


def test_a_mark_that_makes_sense_either_way_is_asked_about(read):
    text = "age;titre\n1;1.250\n2;2.500\n"
    assert asked(read, "survey", text, cutoff=2).name == "decimal"
    assert read("survey", text, cutoff=2, decimal="point").summary["positive"] == 1
