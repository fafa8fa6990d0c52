import csv
import io
import json
import re
from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree

import openpyxl
import pytest
from epilexis import models
from epilexis.models.scenario.links import from_link

NAME = '=SUM(A1) <b>"x"</b>\n../$a$\0'
SHOWN = NAME.replace("\0", "\ufffd")
SMALL = {"model": "sir", "max_age": 60, "mortality": 0.01, "recovery": 1, "transmission": {"strength": 3}, "horizon": 5}
# No fit follows a survey that falls with age, so this one brings a warning.
SURVEY = {"age": [2, 10, 30], "positive": [90, 50, 20], "total": [100] * 3}
NAMED = SMALL | {"name": NAME, "survey": SURVEY, "pinned": [SMALL | {"name": NAME, "recovery": 2}]}


def dialog(user, tool):
    user.page.locator(f"[data-action={tool}]").first.click()
    user.page.locator(f"#{tool}-body > div").wait_for()
    return user.wait().page.get_by_role("dialog")


def give(box, name, contents):
    box.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/plain", "buffer": contents})


def download(user, name):
    with user.page.expect_download(timeout=90_000) as saved:
        user.page.get_by_role("dialog").get_by_role("button", name=name).first.click()
    assert re.fullmatch(r"epilexis_[a-z0-9_-]+\.\w+", saved.value.suggested_filename)
    return Path(saved.value.path()).read_bytes()


def close(user):
    user.page.keyboard.press("Escape")
    user.page.get_by_role("dialog").wait_for(state="hidden")


def test_an_upload_is_asked_about_and_previewed_before_it_is_applied(user):
    box = dialog(user.load(SMALL), "data")
    rates = {("North", 2010): 0.02, ("North", 2015): 0.0125, ("South", 2012): 0.025}
    rows = "".join(f"{place},{year},{age},{mx}\n" for (place, year), mx in rates.items() for age in range(0, 90, 5))
    give(box, "<b>.csv", f"place,year,age,mx\n{rows}".encode("utf-16"))
    box.get_by_role("button", name="Life table").click()
    box.get_by_text("several tables").wait_for()
    assert box.get_by_role("button", name="Use as").is_disabled()
    # The year chosen for the north is not carried to the south, which lacks it.
    for menu, value, years in [("Group", "North", 80), ("Year", "2010", 50), ("Group", "South", 40)]:
        box.get_by_role("combobox", name=menu).select_option(value)
        box.get_by_text(f"{years}.00 years").wait_for()
    assert user.scenario("mortality") == 0.01
    user.press("Use as the death rate")
    assert set(user.scenario("mortality.values")) == {0.025}
    assert "<b>.csv" in user.page.locator("#toast").inner_text()
    box.wait_for(state="hidden")


def test_a_pasted_survey_is_fitted_and_adopted(user):
    user.load(SMALL).tab("Fit").get_by_role("button", name="Upload or paste").click()
    user.page.get_by_label("Paste a table").fill("Age\tPositive\tTested\n2\t9\t50\n5\t20\t50\n10\t33\t50\n20\t41\t50")
    user.page.get_by_text("103 of 200").wait_for()
    user.press("Fit this survey").page.get_by_role("dialog").wait_for(state="hidden")
    fitted = models.fit(models.read_scenario(user.scenario())).r0
    assert user.page.locator(".estimate b").inner_text() == f"{fitted:.2f}"
    assert user.press("Adopt this fit").r0 == pytest.approx(fitted, abs=0.005)


def test_a_saved_scenario_opens_again(user):
    dialog(user.load(NAMED), "export")
    saved = download(user, re.compile("^Scenario"))
    assert json.loads(saved) == NAMED
    close(user)
    give(dialog(user.load(SMALL), "data"), "saved.json", saved)
    user.press("Open this scenario").page.get_by_role("dialog").wait_for(state="hidden")
    assert models.read_scenario(user.scenario()) == models.read_scenario(NAMED)


def test_a_scenario_is_named_as_it_is_saved(user):
    box = dialog(user.load(SMALL | {"name": "Measles"}), "export")
    box.get_by_role("textbox", name="Name", exact=True).fill("Mumps")
    assert json.loads(download(user, re.compile("^Scenario"))) == SMALL | {"name": "Mumps"}
    close(user)


def test_a_figures_files_hold_true_numbers_names_as_text_and_warnings(user):
    box = dialog(user.load(NAMED), "export")
    box.get_by_role("combobox").select_option("time")
    heads, *rows = csv.reader(io.StringIO(download(user, "Prevalence as CSV").decode("utf-8-sig"), newline=""))
    assert heads == ["Series", "Time (years)", "Share of the population"]
    truth = models.simulate(models.read_scenario(SMALL)).totals["prevalence"]
    assert [float(row[2]) for row in rows if row[0] == "Prevalence"] == pytest.approx(truth, rel=1e-9)
    assert rows[-1][0] == f"'{SHOWN}"
    assert download(user, "Prevalence as PNG").startswith(b"\x89PNG")
    words = "".join(ElementTree.fromstring(download(user, "Prevalence as SVG")).itertext())
    assert words.count('=SUM(A1) <b>"x"</b>') == 2  # in the legend and at the foot
    box.get_by_role("combobox").select_option("fit")
    assert "fits poorly" in download(user, "Residuals as CSV").decode().splitlines()[-1]
    assert b"fits poorly" in download(user, "Residuals as SVG")
    close(user)


def test_the_workbook_and_the_report_hold_everything(user, browser):
    dialog(user.load(NAMED), "export")
    book = openpyxl.load_workbook(io.BytesIO(download(user, "Workbook")), read_only=True)
    report = download(user, "Report").decode()
    close(user)
    about = [row[:3] for row in book.worksheets[0].values]
    assert ("Scenario", "Name", SHOWN) in about and book.worksheets[0]["C2"].data_type == "s"
    assert any(row[:2] == ("Fit", "Warning") for row in about)
    r0 = [
        sheet["C2"].value
        for sheet in book
        if re.fullmatch(r"\d+ (Pinned 1 )?Results", sheet.title) and sheet["B2"].value == "R0"
    ]
    scenario = models.read_scenario(NAMED)
    assert r0 == pytest.approx([models.summarise(each).threshold.r0 for each in (scenario, *scenario.pinned)])

    context = browser.new_context(offline=True)
    page = context.new_page()
    page.set_content(report)
    assert page.locator("h1").text_content() == SHOWN and page.locator("b, script").count() == 0
    assert page.locator("img").evaluate_all("all => all.length > 10 && all.every(image => image.naturalWidth)")
    assert from_link(page.locator("a").get_attribute("href")) == json.loads(page.locator("#scenario").inner_text())
    assert json.loads(page.locator("#scenario").inner_text()) == NAMED
    text = page.locator("body").inner_text()
    assert all(
        words in text for words in ("fits poorly", "Inaba", f"epilexis {models.__version__}", "Pinned scenario 1")
    )
    assert "could not be computed" not in text and "var(--" not in unquote(report)
    context.close()
