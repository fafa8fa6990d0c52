"""The manual's examples run, and its links lead somewhere."""

import doctest
import inspect
import re
import shlex
from pathlib import Path

import pytest
from epilexis import cli, models, notebook
from epilexis.models.tables import read_table

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


def test_the_commands_run(tmp_path, monkeypatch, capfd):
    (tmp_path / "scenario.json").write_text(blocks("scenarios.md", "json")[0])
    monkeypatch.chdir(tmp_path)
    for line in blocks("command.md", "sh")[0].splitlines():
        assert cli.main(shlex.split(line)[1:]) == 0
        assert "r0" in capfd.readouterr().out


@pytest.mark.parametrize("page,first", [("command.md", "12.04"), ("questions.md", "(Input(")])
def test_the_python_runs(capsys, page, first):
    exec(blocks(page, "python")[0], {})
    assert capsys.readouterr().out.startswith(first)


def test_the_tutorial_prints_what_it_shows(capsys):
    for program, shown in zip(blocks("tutorial.md", "python"), blocks("tutorial.md", "text"), strict=True):
        exec(program, {})
        assert capsys.readouterr().out == shown
    found = models.fit(models.example("rubella"), read_table("survey", blocks("tutorial.md", "csv")[0].encode()).value)
    said = "R₀ is {:.1f}, with a 95% interval of {:.1f} to {:.1f}".format(found.r0, *found.r0_interval)
    assert said in (ROOT / "docs/tutorial.md").read_text()


def test_every_public_name_and_scenario_key_is_in_the_manual():
    assert [name for name in models.__all__ if f"`{name}" not in (ROOT / "docs/command.md").read_text()] == []
    keys = {key for kind in models.Scenario.kinds.values() for key in kind.model_fields}
    assert [key for key in keys if f"`{key}`" not in (ROOT / "docs/scenarios.md").read_text()] == []


PUBLIC = {name: getattr(models, name) for name in models.__all__}
FUNCTIONS = [each for each in PUBLIC.values() if not inspect.isclass(each)]
FUNCTIONS += [read_table, notebook.figure, notebook.figures]
FUNCTIONS += [models.Scenario.replace, models.Scenario.to_dict, models.Scenario.link]


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_a_public_function_explains_its_arguments_with_an_example_that_holds(function):
    text = inspect.getdoc(function)
    words = text.partition(">>>")[0]
    # The options of read_table are the flags of `epilexis read`, and its docstring points there.
    arguments = ["kind", "source"] if function is read_table else inspect.signature(function).parameters
    assert [name for name in arguments if name != "self" and not re.search(rf"`{name}`|\b{name}:", words)] == []
    assert re.search("Returns|Raises", words)
    example = doctest.DocTestParser().get_doctest(text, PUBLIC | {function.__name__: function}, "", "", 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_python_that_reads_a_table_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"{age},female,{0.0002 * 1.07**age}\n" for age in range(100))
    (tmp_path / "table.csv").write_text(f"age,sex,mx\n{rows}")
    exec(blocks("data.md", "python")[0], {})
    assert "life_expectancy" in capsys.readouterr().out
