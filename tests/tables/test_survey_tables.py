import pytest
from epilexis.models.errors import InputError
from epilexis.models.tables import Ambiguous

SURVEY = {"age": [2.5, 7.5, 12.5], "positive": [2, 6, 9], "total": [10, 12, 10]}


def counts(heading, form):
    lines = [
        form.format(age=age, low=int(age - 2.5), high=int(age + 1.5), p=p, n=n, neg=n - p, share=100 * p / n)
        for age, p, n in zip(*SURVEY.values(), strict=True)
    ]
    return "\n".join([heading, *lines]) + "\n"


def people(heading, form, no="0", yes="1"):
    results = [(age, yes if i < p else no) for age, p, n in zip(*SURVEY.values(), strict=True) for i in range(n)]
    lines = [form.format(id=i + 1, age=age, r=r, sex=i % 2, mf="MF"[i % 2]) for i, (age, r) in enumerate(results)]
    return "\n".join([heading, *lines]) + "\n"


LAYOUTS = {
    "plain": counts("age,positive,total", "{age},{p},{n}"),
    "negatives": counts("Age Pos Neg", "{age} {p} {neg}"),
    "only negatives": counts("Age,Number tested,Number negative", "{age},{n},{neg}"),
    "bands": counts("Age group (years);N;IgG+", "{low}-{high};{n};{p}") + "Total;32;17\n",
    "bounds": counts("age_min,age_max,n_sample,n_seropositive,survey_year", "{low},{high},{n},{p},2015"),
    "percentages": counts("Age,No. tested,% positive", "{age},{n},{share}"),
    "count and share": counts("Age\tTested\tPositive\tSeroprevalence (%)", "{age}\t{n}\t{p}\t{share}"),
    "n (%)": counts('Age,N,"Seropositive, n (%)"', "{age},{n},{p} ({share})"),
    "n/N": counts("Age group\tPositive/tested\t% (95% CI)", "{low}-{high}\t{p}/{n}\t{share} (1-99)"),
    "interval": counts("Age group\tN\tSeroprevalence (95% CI)", "{low}-{high}\t{n}\t{share}% (1-99)"),
    "comma and space": counts("Age, Number tested, Number negative", "{age}, {n}, {neg}"),
    "equivocal": counts("age,pos,neg,equivocal", "{age},{p},{neg},3"),
    "no headings": counts("", "{age},{p},{n}"),
    "title": counts("Seroprevalence by age, 2004\nAge,Positive,Total", "{age},{p},{n}"),
    "turned": "Age,0-4,5-9,10-14\nPositive,2,6,9\nTested,10,12,10\n",
    "by sex": counts("age,sex,pos,tot", "{age},F,{p},{p}\n{age},M,0,{neg}"),
    "sex and total": counts("age,sex,pos,tot", "{age},F,{p},{p}\n{age},M,0,{neg}\n{age},Total,{p},{n}"),
    "years": counts("year,age,pos,tot", "2011,{age},{p},{n}\n2001,{age},1,5"),
    "frequencies": counts("age,result,count", "{age},positive,{p}\n{age},negative,{neg}"),
    "months": "age_months,pos,n\n30,2,10\n90,6,12\n150,9,10\n",
    "people": people("id,sex,age,status", "{id},{sex},{age},{r}") + "33,1,NA,1\n34,1,7.5,NA\n",
    "words": people("Age,Gender,IgG result", "{age},{mf},{r}", "Negative", "POS") + "7.5,M,equivocal\n",
    "logical": people("age,seropositive,vaccinated", "{age},{r},{sex}", "FALSE", "TRUE"),
    "signs": people("age,measles", "{age},{r}", "-", "+"),
    "people, no headings": people("", "{age} {r}"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_counts(read, layout):
    reading = read("survey", LAYOUTS[layout])
    banded = layout in ("bands", "bounds", "n/N", "interval", "turned")
    assert reading.value == SURVEY | ({"width": [5] * 3} if banded else {})
    assert reading.summary == {"positive": 17, "total": 32}


def test_whole_ages_stay_as_given(read):
    assert read("survey", "age,pos,tot\n8,2,4\n1,0,3\n3,1,4\n").value["age"] == [1, 3, 8]


def test_swapped_columns_are_noticed_and_can_be_put_right(read):
    text = "age,pos,neg\n2,90,10\n10,50,50\n30,10,90\n"
    assert "falls with age" in read("survey", text).warnings[0]
    righted = read("survey", text, column="neg")
    assert (righted.value["positive"], righted.warnings) == ([10, 50, 90], ())


@pytest.mark.parametrize(
    ("text", "option"),
    [
        (counts("age,mumps_pos,mumps_n,rubella_pos,rubella_n", "{age},1,5,{p},{n}"), {"column": "rubella_pos"}),
        (counts("virus,age,pos,n", "mumps,{age},1,5\nrubella,{age},{p},{n}"), {"group": "rubella"}),
        (people("age,parvo,vzv", "{age},{sex},{r}"), {"column": "vzv"}),
        (counts("age,y,n", "{age},{p},{n}"), {"column": "y"}),
    ],
    ids=range(4),
)
def test_several_infections_are_asked_about(read, text, option):
    with pytest.raises(Ambiguous) as asked:
        read("survey", text)
    assert asked.value.open.name in option
    assert read("survey", text, **option).value == SURVEY


def test_a_long_line_list_is_pooled_by_year_of_age(read):
    reading = read("survey", "age,result\n" + "".join(f"{i / 100},{i % 2}\n" for i in range(1000)))
    assert reading.value == {
        "age": pytest.approx([a + 0.495 for a in range(10)]),
        "positive": [50] * 10,
        "total": [100] * 10,
    }


@pytest.mark.parametrize("thousands", ["1,200", "1.200", "1 200"])
def test_counts_are_whole_so_a_mark_groups_thousands(read, thousands):
    assert read("survey", f"age\tpos\ttotal\n1\t1\t{thousands}\n2\t5\t9\n").value["total"] == [1200, 9]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,pos,tot\n1,2,5\n2,7,5\n", "row 3.*above the number tested"),
        ("age,pos,tot\n1,2,5\n2,0.4,5\n", "row 3.*whole number"),
        ("age,pos,tot\n1,2,5\n2,,5\n", "row 3.*empty"),
        ("age,pos,tot\n1,2,5\n999,1,5\n", "row 3.*not an age"),
        ("age,pos,tot\n1,2,5\n-3,1,5\n", "row 3.*not an age"),
        ("age,pos\n1,2\n2,7\n", "number tested"),
        ("age,titre\n1,20.5\n2,700\n", "Titres"),
        (people("age,status", "{age},{r}", "1", "2"), "no plain results"),
        (LAYOUTS["people"] + "35,1,7.5,9\n", "row 36.*neither"),
    ],
    ids=range(9),
)
def test_faults_are_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read("survey", text)
