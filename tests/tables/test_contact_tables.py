import numpy as np
import pytest
from epilexis.models.errors import InputError
from epilexis.models.tables import Ambiguous

MATRIX = [[6, 2.5, 0.5], [1, 7, 1.5], [0.25, 3, 2]]
LABELS = ["0-4", "5-17", "18+"]


def square(top, side, matrix=MATRIX, sep=","):
    lines = [top] * bool(top) + [([side[i]] if side else []) + row for i, row in enumerate(matrix)]
    return "".join(sep.join(map(str, cells)) + "\n" for cells in lines)


def pairs(form, labels=LABELS, scale=1):
    return "".join(form.format(labels[i], labels[j], scale * MATRIX[i][j]) + "\n" for j in (2, 0, 1) for i in range(3))


LAYOUTS = {
    "both labels": square(["", *LABELS], LABELS),
    "top only": square(LABELS, None),
    "side only": square(None, LABELS),
    "no corner": square(LABELS, LABELS),
    "aligned": square(LABELS, LABELS, sep="   "),
    "starts": square(["age", 0, 5, 18], [0, 5, 18]),
    "starts on top": square([0, 5, 18], None),
    "intervals": square(["", "[0,5)", "[5,18)", "[18,Inf)"], ["[0,5)", "[5,18)", "18+"], sep="\t"),
    "mangled": square(['""', "X.0.5.", "X.5.18.", "X18."], ['"1"', '"2"', '"3"']),
    "titles": "Daily contacts, 2008\n,Age of contact\n" + square(["", *LABELS], LABELS) + "Source: none\n",
    "totals": square(["", *LABELS, "Total"], [*LABELS, "Total"], [[*r, sum(r)] for r in MATRIX] + [[7, 12, 4, 23]]),
    "shuffled": ",18+,0-4,5-17\n5-17,1.5,1,7\n18+,2,0.25,3\n0-4,0.5,6,2.5\n",
    "labels on the right": square([*LABELS, ""], None, [[*r, a] for r, a in zip(MATRIX, LABELS, strict=True)]),
    "participants across": square(["contact\\participant", *LABELS], LABELS, np.transpose(MATRIX).tolist()),
    "full-width digits": square(["", *LABELS], LABELS).replace("2.5", "２．５"),
    "long": "from,to,value\n" + pairs("{},{},{}"),
    "long, contact first": "contact_age,participant_age,mean\n" + pairs("{1},{0},{2}"),
    "long, numbers": "age_part,age_cont,contacts\n" + pairs("{},{},{}", [0, 5, 18]),
    "long, no headings": pairs("{},{},{}"),
    "settings": "place,age,age_contact,mean\n" + pairs("home,{},{},{}", scale=0.5) + pairs("all,{},{},{}"),
    "stacked": "Home\n" + square(["", *LABELS], LABELS, [[1] * 3] * 3) + "All\n" + square(["", *LABELS], LABELS),
    "keyed": square(["setting", "age", *LABELS], [f"work,{a}" for a in LABELS], [[1] * 3] * 3)
    + square(None, [f"all,{a}" for a in LABELS]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_matrix(read, layout):
    reading = read("contacts", LAYOUTS[layout])
    assert reading.value == {"kind": "contacts", "at": [0, 5, 18], "matrix": MATRIX}
    largest = max(np.linalg.eigvals(MATRIX).real)
    assert reading.summary == {"bands": 3, "dominant_eigenvalue": pytest.approx(largest), "first_row_sum": 9}


@pytest.mark.parametrize(
    "text", [square(None, None), square(["V1", "V2", "V3"], None), square(["", 0, 1, 2], [0, 1, 2])]
)
def test_bands_without_ages_are_asked_for(read, text):
    with pytest.raises(Ambiguous, match="bands"):
        read("contacts", text)
    assert read("contacts", text, bands="0,5,18").value == {"kind": "contacts", "at": [0, 5, 18], "matrix": MATRIX}
    assert read("contacts", text, bands=20).value["at"] == [0, 20, 40]


@pytest.mark.parametrize(("size", "width"), [(16, 5), (85, 1)])
def test_the_usual_sizes_have_their_usual_bands(read, size, width):
    matrix = (np.eye(size) + 0.125).tolist()
    reading = read("contacts", square([f"X{i + 1}" for i in range(size)], None, matrix))
    assert reading.value == {"kind": "contacts", "at": [width * i for i in range(size)], "matrix": matrix}


def test_a_transposed_matrix_is_noticed_and_can_be_turned(read):
    shares = np.array([0.1, 0.2, 0.7])
    reciprocal = (np.array([[9.0, 4, 3], [4, 12, 5], [3, 5, 8]]) * shares).round(3)
    text = square(["", *LABELS], LABELS, reciprocal.T.tolist())
    assert any("transposed" in warning for warning in read("contacts", text, population=lambda _: shares).warnings)
    turned = read("contacts", text, orientation="columns", population=lambda _: shares)
    assert turned.value["matrix"] == reciprocal.tolist()
    assert not turned.warnings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LAYOUTS["both labels"].replace("2.5", "NA"), "row 2, column C.*missing"),
        (LAYOUTS["both labels"].replace("2.5", "-2"), "row 2, column C"),
        (square(["", *LABELS], LABELS, MATRIX[:2]), "square"),
        (square(None, None, MATRIX[:2]), "square"),
        (square(["", "0-9", "10-17", "18+"], LABELS), "same age groups"),
        (square(["0-4", "10-17", "18+"], None), "gap"),
        (LAYOUTS["long"].replace("0-4,5-17,2.5\n", ""), "No line gives"),
        (LAYOUTS["long"] + "0-4,5-17,3\n", "second time"),
        (square(None, None, [[0.5] * 129] * 129), "at most 128"),
    ],
    ids=range(9),
)
def test_faults_are_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read("contacts", text)
