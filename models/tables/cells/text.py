"""Text files and pasted text: their encoding and their separator."""

import codecs
import csv
import re
from functools import lru_cache
from itertools import pairwise

from charset_normalizer import from_bytes

from ...errors import InputError
from .aligned import PHRASE, WORD, is_datum, split, split_aligned, usual_width
from .grid import MAX_CELLS, MAX_ROWS, TOO_LARGE, Rows, clean, paced
from .numbers import looks_numeric

_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "big5", "cp949", "koi8_r"]
_LINE = re.compile(r".*\n|.+")
_SEPARATORS = "\t;,|"
_STEADY_BONUS = 3  # a separator on nearly every line beats one that finds a few more numbers
_SPACE_PENALTY = 0.75  # spaces also find the numbers in titles and labels, so they must win clearly
_SAMPLE_LINES, _SAMPLE_BYTES = 150, 40_000


def _unicode_form(data: bytes) -> str:
    """The encoding that a byte-order mark or the pattern of zero bytes shows."""
    for bom, name in _BOMS.items():
        if data.startswith(bom):
            return name
    head = data[:_SAMPLE_BYTES]
    zeros = head.count(0) / max(len(head), 1)  # of plain letters, a half in UTF-16 and three quarters in UTF-32
    if zeros <= 0.25:
        return "utf-8-sig"
    return f"utf-{32 if zeros > 0.6 else 16}-{'le' if head[1::2].count(0) > head[::2].count(0) else 'be'}"


def _code_page(data: bytes) -> str:
    # A few accents among digits are too little to detect from; whole words of another script are enough.
    if not re.search(rb"[\x80-\xff]{3}", data):
        return "cp1252"
    letters = re.sub(rb"[\d.,;\s]{4,}|[\r\n]+", b" ", data[:_SAMPLE_BYTES])
    best = from_bytes(letters, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best and best.encoding != "ascii" else "cp1252"


def decode(data: bytes) -> tuple[str, str | None]:
    """The text, and the code page that had to be guessed for it, if any."""
    encoding, guessed = _unicode_form(data), None
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8-sig":
            raise InputError(f"The file starts as {encoding.upper()} text but is damaged. Save it again.") from None
        guessed = _code_page(data)
        text = data.decode(guessed, errors="replace")
    text = re.sub(r"\r+\n|[\r\f\x85\u2028]", "\n", text.rstrip("\x00\x1a"))
    if re.search(r"[\x00-\x08]", text):
        raise InputError("This is neither text nor a workbook. Save the table as .csv or .xlsx and read that.")
    if re.match(r"\s*(<(!doctype|html|\?xml|table)|\{\s*\"|\[\s*[\[{])", text[:200], re.IGNORECASE):
        raise InputError("This is a web page, XML or JSON, not a table. Paste the table, or save it as .csv or .xlsx.")
    return text, guessed


def _delimited(text: str, separator: str) -> Rows:
    lines = (found[0] for found in _LINE.finditer(text))  # a StringIO would hold four bytes for each character
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    cleaned = lru_cache(maxsize=None)(clean)  # Labels repeat, and then share their memory too.
    rows, line = [], 1
    try:
        for cells in paced(reader):
            if reader.line_num > line and any(_swallowed(cell, separator) for cell in cells):
                raise csv.Error
            rows.append((line, list(map(cleaned, cells))))
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"Row {line} has a quotation mark that is never closed, or a huge cell. Correct it.") from None
    return rows


def _swallowed(cell: str, separator: str) -> bool:
    """Whether a stray quotation mark has drawn rows of the table into one cell."""
    return "\n" in cell and any(sum(map(looks_numeric, line.split(separator))) > 1 for line in cell.split("\n")[1:])


def _data_found(rows: list[list[str]]) -> int:
    """How much of the text a way of splitting it turns into numbers and ages."""
    return sum(len(cell.replace(" ", "")) for cells in paced(rows) if cells[1:] for cell in cells if is_datum(cell))


def _is_steady(rows: list[list[str]], separator: str) -> bool:
    """Whether a separator on nearly every line is meant as one, however many numbers stand inside its cells."""
    needed = len(rows) if separator == "," else 0.8 * len(rows)
    parts = (cell.rpartition(" ") for cells in rows for cell in cells if not looks_numeric(cell))
    fused = any(looks_numeric(last) and (is_datum(rest) or is_datum(rest.split(" ")[-1])) for rest, _, last in parts)
    return sum(len(cells) > 1 for cells in rows) >= needed and not fused


def _separator(text: str) -> str | re.Pattern[str]:
    """The character between the columns, or else the pattern of a cell among spaces."""
    sample = [line for line in text[:_SAMPLE_BYTES].split("\n") if line.strip()][:_SAMPLE_LINES]
    scores: dict[str | re.Pattern[str], float] = {}
    for mark in _SEPARATORS:
        rows = [[*map(clean, next(csv.reader([line], delimiter=mark, skipinitialspace=True)))] for line in sample]
        scores[mark] = _data_found(rows) * (_STEADY_BONUS if _is_steady(rows, mark) else 1)
    for pattern in (WORD, PHRASE):
        rows = [split(line, pattern) for line in sample]
        width = usual_width(rows)
        # A table may change its width, but not from line to line.
        even = [cells for before, cells in pairwise([[], *rows]) if len(cells) in (width, len(before))]
        scores[pattern] = _SPACE_PENALTY * _data_found(even)
    return max(scores, key=scores.__getitem__)


def _square_up(rows: Rows, separator: str) -> Rows:
    """Line the headings up with the data, and refuse rows that have slipped."""
    width = usual_width([cells for _, cells in rows])
    numeric = (i for i, (_, cells) in enumerate(paced(rows)) if len(cells) >= width and any(map(looks_numeric, cells)))
    first = next(numeric, None)
    if first is None or width < 2:
        return rows
    head = next((cells for _, cells in reversed(rows[:first]) if any(cells)), [])
    ends = [cells[-1] for _, cells in rows[first : first + _SAMPLE_LINES] if any(map(looks_numeric, cells[1:]))]
    decimals = all(re.fullmatch(r"\d*", end) for end in ends) and any(re.match(r"0\d", end) for end in ends)
    if separator == "," and 1 < len(head) < width and decimals:
        width = len(head)
    elif len(head) == width - 1 > 1 and any(ends):
        head.insert(0, "")  # R gives its row names no heading.
    widest = max(width, len(head))
    for line, cells in rows[first:]:
        if len(cells) > widest and any(map(looks_numeric, cells[widest:])) and sum(map(is_datum, cells)) > 1:
            raise InputError(
                f"Row {line} has {len(cells)} cells where the table has {widest}. If commas are both the separator "
                "and the decimal or thousands mark, save the file with semicolons or tabs between the columns."
            )
    return rows


def split_text(text: str) -> Rows:
    """The numbered rows of a text file."""
    text = re.sub(r"(?i)\A\"?sep=.\"?(?=\n)", "", text)
    if re.match(r"\w+(,\w+)+\\\w+ *\t", text):
        text = text.replace("\t", ",")  # SDMX's TSV packs its keys into the first cell.
    separator = _separator(text)
    cells = text.count(separator) if isinstance(separator, str) else len(text.split(maxsplit=MAX_CELLS))
    if text.count("\n") > MAX_ROWS or cells > MAX_CELLS:
        raise InputError(TOO_LARGE)
    if not isinstance(separator, str):
        return split_aligned(text, separator)
    if separator == "|":
        text = re.sub(r"(?m)^[|: ]*-[-|: ]*$", "", text)  # Markdown's rule under the headings
    return _square_up(_delimited(text, separator), separator)
