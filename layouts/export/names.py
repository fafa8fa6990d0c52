"""Names and other text of the user's, made fit for titles and files."""

import re
import unicodedata
from itertools import groupby

from ...models import Scenario
from ...models.catalogue import example, examples

_ILLEGIBLE = re.compile("[\0-\x08\v\f\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_LONGEST_WORDS = 40  # of one part of a file's name


def legible(text: str) -> str:
    """Without the control characters that XML, HTML and spreadsheets cannot hold."""
    return _ILLEGIBLE.sub("\ufffd", text)


def true_name(scenario: Scenario) -> str:
    """The scenario's name, with "(edited)" if it still has that of an example from which it now differs."""
    originals = [example(key) for key, each in examples().items() if each.title == scenario.name]
    if originals and all(scenario.bare() != original.bare() for original in originals):
        return f"{scenario.name} (edited)"
    return scenario.name


def file_name(*parts: str, extension: str) -> str:
    """Letters and digits only, so that no system reads a path, an option or a hidden file into a name."""

    def slug(text: str) -> str:
        runs = groupby(text, lambda character: unicodedata.category(character)[0] in "LMN")
        return "-".join("".join(run) for is_word, run in runs if is_word)[:_LONGEST_WORDS].rstrip("-")

    return "_".join(filter(None, ["epilexis", *map(slug, parts)])).lower() + f".{extension}"
