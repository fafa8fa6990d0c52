"""The Data dialog, as a user goes through it."""

import json

import pytest
from epilexis import models

SMALL = {"model": "sir", "max_age": 60, "mortality": 0.01, "recovery": 1, "transmission": {"strength": 3}, "horizon": 5}


def dialog(user, kind=None):
    box = user.load(SMALL).press("Data").page.get_by_role("dialog")
    if kind:
        box.get_by_text(kind, exact=True).click()
    user.wait()
    return box


def give(box, **files):
    given = [{"name": name, "mimeType": "text/plain", "buffer": contents} for name, contents in files.items()]
    box.locator("input[type=file]").set_input_files(given)


def choose(user, menu, option):
    user.wait().page.get_by_role("dialog").get_by_label(menu, exact=True).first.click()
    user.page.get_by_role("option", name=option, exact=True).click()


def finish(user, button):
    user.wait().press(button).page.get_by_role("dialog").wait_for(state="hidden")
    user.wait()


def test_an_upload_is_asked_about_and_previewed_before_it_is_applied(user):
    box = dialog(user)
    rates = {("North", 2010): 0.02, ("North", 2015): 0.0125, ("South", 2012): 0.025}
    rows = "".join(f"{place},{year},{age},{mx}\n" for (place, year), mx in rates.items() for age in range(0, 90, 5))
    give(box, **{"<b>.csv": f"place,year,age,mx\n{rows}".encode("utf-16")})
    box.get_by_text("What does this file hold?").wait_for()
    box.get_by_text("Life table", exact=True).click()
    box.get_by_text("several tables").wait_for()
    assert box.get_by_role("button", name="Use as").is_disabled()
    # The year chosen for the north is not carried to the south, which lacks it.
    for menu, value, years in [("Group", "North", 80), ("Year", "2010", 50), ("Group", "South", 40)]:
        choose(user, menu, value)
        box.get_by_text(f"{years}.00 years").wait_for()
    assert set(box.locator("td[data-role=column]").all_inner_texts()) == {"0.025"}
    assert user.wait().barriers() == [] and user.scenario("mortality") == 0.01
    finish(user, "Use as the death rate")
    assert set(user.scenario("mortality.values")) == {0.025}
    assert user.scenario("origins.0.text").startswith("<b>.csv; group South; year 2012")


def test_columns_get_roles_by_a_click_and_titres_a_cutoff(user):
    user.load(SMALL).tab("Fit").get_by_role("button", name="Upload or paste").click()
    box = user.wait().page.get_by_role("dialog")
    people = [(3, 8), (3, 8), (3, 64), (9, 8), (9, 64), (9, 256), (20, 64), (20, 256), (20, 256)]
    box.get_by_label("Paste a table").fill("p\tq\n" + "".join(f"{titre}\t{age}\n" for age, titre in people))
    box.get_by_text("Nothing shows where the ages are").wait_for()
    for cell, role, then in [("9", "Ages", "which column gives"), ("8", "Results", "need a cut-off")]:
        user.wait().page.mouse.click(*user.centre(box.locator("td").get_by_text(cell, exact=True).first))
        user.page.get_by_role("option", name=role, exact=True).click()
        box.get_by_text(then).wait_for()
    user.wait().page.mouse.click(*user.centre(box.locator("[data-figure=titres] .bars .point").nth(2)))
    box.get_by_text("3 of 9").wait_for()
    box.get_by_label("Cut-off", exact=True).fill("50")
    user.page.keyboard.press("Enter")
    box.get_by_text("6 of 9").wait_for()
    finish(user, "Fit this survey")
    assert user.scenario("survey.positive") == [1, 2, 3]


def test_several_files_of_contacts_are_added_up_and_r0_is_kept(user):
    box = dialog(user, "Contact matrix")
    r0 = user.r0
    give(box, **{"home.csv": b",0-19,20+\n0-19,2,3\n20+,1,2\n", "school.csv": b",0-19,20+\n0-19,6,1\n20+,0.5,0\n"})
    box.get_by_text("2 matrices were added up").wait_for()
    finish(user, "Use as the mixing")
    assert user.scenario("transmission.mixing.matrix") == [[8, 4], [1.5, 2]]
    assert user.r0 == pytest.approx(r0) and user.scenario("transmission.strength") < 0.01


def test_a_file_too_large_to_send_is_said_so_and_a_saved_scenario_opens(user):
    box = dialog(user)
    give(box, **{"huge.csv": b"1" * 12_000_000})
    box.get_by_text("larger than 10 MB").wait_for(timeout=60_000)
    saved = SMALL | {"name": "Saved", "recovery": 2}
    give(box, **{"saved.json": json.dumps(saved).encode()})
    finish(user, "Open this scenario")
    assert models.read_scenario(user.scenario()) == models.read_scenario(saved)
