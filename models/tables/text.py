"""Text files and pasted text: their encoding, their separator and their columns."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import pairwise

from charset_normalizer import from_bytes

from ..errors import InputError
from .ages import parse_age
from .grid import MAX_CELLS, MAX_ROWS, TOO_LARGE, clean
from .numbers import is_missing, looks_numeric
from .reading import Record, paced

Rows = list[tuple[int, list[str]]]

_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "big5", "cp949", "koi8_r"]
_UNIT = r"(?: (?:years?|yrs?|months?|ans?|Jahre?|años?))?"
_WORD = re.compile(
    rf'"[^"]*"|(?:(?:under|[<>]=?) ?\d+|\d+(?: (?:to|-|–) \d+)?){_UNIT}(?: (?:and|or) (?:over|older|more)| \+)?(?!\S)'
    r"|[\[(]\d+, \d+[\])]|\S+",
    re.IGNORECASE,
)
_PHRASE = re.compile(r"\S+(?:[^\S\t]\S+)*")
_NOT_TEXT = "This is neither text nor an .xlsx workbook. Save the table as .csv or .xlsx and read that."


def decode(data: bytes, record: Record) -> str:
    encoding = next((name for bom, name in _BOMS.items() if data.startswith(bom)), "utf-8-sig")
    head = data[:4096]
    if encoding == "utf-8-sig" and head.count(0) > len(head) / 4:
        bits = 32 if head.count(0) > 0.6 * len(head) else 16
        encoding = f"utf-{bits}-{'le' if head[1::2].count(0) > head[::2].count(0) else 'be'}"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8-sig":
            raise InputError(f"The file starts as {encoding.upper()} text but is damaged. Save it again.") from None
        # A few accents among digits are too little to detect from; whole words of another script are enough.
        foreign = b" ".join(re.findall(rb"[^\r\n]*", data[:20_000])) if re.search(rb"[\x80-\xff]{3}", data) else b""
        best = (
            from_bytes(re.sub(rb"[\d.,;\s]{4,}", b" ", foreign), cp_isolation=_CODE_PAGES).best() if foreign else None
        )
        encoding = best.encoding if best and best.encoding != "ascii" else "cp1252"
        text = data.decode(encoding, errors="replace")
        record.notes.append(f"The text is not UTF-8, and was read as {encoding}.")
    text = re.sub(r"\r*\n|[\r\f\x85\u2028]", "\n", text.rstrip("\x00\x1a"))
    if re.search(r"[\x00-\x08]", text):
        raise InputError(_NOT_TEXT)
    if re.match(r"\s*(<(!doctype|html|\?xml|table)|\{\s*\"|\[\s*[\[{])", text[:200], re.IGNORECASE):
        raise InputError("This is a web page, XML or JSON, not a table. Paste the table, or save it as .csv or .xlsx.")
    return text


def _delimited(text: str, separator: str) -> Rows:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    try:
        for cells in paced(reader):
            if reader.line_num > line and any(_swallowed(cell, separator) for cell in cells):
                raise csv.Error
            rows.append((line, [clean(cell) for cell in cells]))
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"Row {line} has a quotation mark that is never closed, or a huge cell. Correct it.") from None
    return rows


def _swallowed(cell: str, separator: str) -> bool:
    """Whether a stray quotation mark has drawn rows of the table into one cell."""
    return "\n" in cell and any(sum(map(looks_numeric, line.split(separator))) > 1 for line in cell.split("\n")[1:])


def _is_datum(cell: str) -> bool:
    return looks_numeric(cell) or parse_age(cell) is not None


def _usual_width(rows: list[list[str]]) -> int:
    """The commonest length among the rows that hold data."""
    widths = Counter(
        len(cells) for cells in paced(rows[:2000]) if len(cells) > 1 and 2 * sum(map(_is_datum, cells)) >= 2
    )
    return max(widths, key=lambda width: (widths[width], width), default=0)


def _split(line: str, pattern: re.Pattern[str]) -> list[str]:
    return [clean(word.strip('"')) for word in pattern.findall(line)]


def _place(line: str, pattern: re.Pattern[str], extents: list[tuple[int, int]]) -> list[str] | None:
    """Each word of a line in the column that it stands over; None if two share one."""
    cells = [""] * len(extents)
    for word in pattern.finditer(line.expandtabs()):
        overlaps = [min(word.end(), end) - max(word.start(), start) for start, end in extents]
        column = overlaps.index(max(overlaps))
        if cells[column]:
            return None
        cells[column] = clean(word[0])
    return cells


def _aligned(text: str, pattern: re.Pattern[str]) -> Rows:
    """Columns set apart by spaces. A line with too few or too many words is placed by where they stand."""
    lines = text.split("\n")
    rows = [_split(line, pattern) for line in paced(lines)]
    width = _usual_width(rows)
    full = [i for i, cells in enumerate(paced(rows)) if len(cells) == width and any(map(looks_numeric, cells))]
    places = [[word.span() for word in pattern.finditer(lines[i].expandtabs())] for i in full[1:500] or full]
    extents = [(min(a for a, _ in column), max(b for _, b in column)) for column in zip(*places, strict=True)]
    straight = bool(extents) and all(left[1] <= right[0] for left, right in pairwise(extents))
    for i, cells in enumerate(paced(rows)):
        if full and i < full[0] and ": " in lines[i]:
            rows[i] = [clean(lines[i])]  # A title, even if it has as many words as there are columns.
            continue
        if not cells or len(cells) == width:
            continue
        numeric = 2 * sum(_is_datum(cell) or is_missing(cell) for cell in cells) > len(cells) > 1
        heading = bool(full) and i < full[0]
        others = [_split(lines[i], _PHRASE), _split(lines[i], _WORD)]
        if (heading or not numeric) and (fit := next((o for o in others if len(o) == width), None)):
            rows[i] = fit
        elif heading and len(cells) == width - 1 and i == full[0] - 1:
            rows[i] = ["", *cells]  # R gives its row names no heading.
        elif (
            straight
            and (numeric or len(others[0]) > 1)
            and (placed := _place(lines[i], pattern if numeric else _PHRASE, extents))
        ):
            rows[i] = placed
        elif numeric and not heading and _is_datum(cells[0]):
            raise InputError(
                f"Row {i + 1} has {len(cells)} values where the others have {width}, so its columns cannot be told "
                "apart. Write NA for a missing value, or separate the columns with tabs or commas."
            )
        else:
            rows[i] = [clean(lines[i])]
    return list(enumerate(rows, 1))


def _score(rows: list[list[str]], *, even: bool) -> int:
    """How much of the text a way of splitting it turns into numbers and ages."""
    width = _usual_width(rows)
    table = [cells for cells in rows if len(cells) > 1 and (not even or len(cells) == width)]
    return sum(len(cell.replace(" ", "")) for cells in paced(table) for cell in cells if _is_datum(cell))


def _is_steady(rows: list[list[str]], separator: str) -> bool:
    """Whether a separator on nearly every line is meant as one, however many numbers stand inside its cells."""
    needed = len(rows) if separator == "," else 0.8 * len(rows)
    parts = (cell.rpartition(" ") for cells in rows for cell in cells if not looks_numeric(cell))
    fused = any(looks_numeric(last) and (_is_datum(rest) or _is_datum(rest.split(" ")[-1])) for rest, _, last in parts)
    return sum(len(cells) > 1 for cells in rows) >= needed and not fused


def _square_up(rows: Rows, separator: str) -> Rows:
    """Line the headings up with the data, and refuse rows that have slipped."""
    width = _usual_width([cells for _, cells in rows])
    body = [i for i, (_, cells) in enumerate(paced(rows)) if len(cells) > 1 and any(map(looks_numeric, cells))]
    if not body:
        return rows
    first = next((i for i in body if len(rows[i][1]) >= width), body[0])
    head = next((cells for _, cells in reversed(rows[:first]) if any(cells)), [])
    if separator == "," and 1 < len(head) < width:
        data = [rows[i][1] for i in body if i >= first]
        if all(re.fullmatch(r"\d*", cells[-1]) for cells in data) and any(re.match(r"0\d", c[-1]) for c in data):
            head, width = [], len(head)
    if len(head) == width - 1 > 1 and any(rows[i][1][-1] for i in body if i >= first):
        head.insert(0, "")  # R gives its row names no heading.
    widest = max(width, len(head))
    for line, cells in paced(rows[i] for i in body if i >= first):
        if any(map(looks_numeric, cells[widest:])) and sum(map(_is_datum, cells)) > 1:
            raise InputError(
                f"Row {line} has {len(cells)} cells where the table has {widest}. If commas are both the separator "
                "and the decimal or thousands mark, save the file with semicolons or tabs between the columns."
            )
    return rows


def split_text(data: bytes, record: Record) -> Rows:
    """The numbered rows of a text file."""
    text = re.sub(r"(?i)\A\"?sep=.\"?(?=\n)", "", decode(data, record))
    if text.count("\n") > MAX_ROWS or sum(map(text.count, ",;\t|")) > MAX_CELLS:
        raise InputError(TOO_LARGE)
    sample = [line[:4000] for line in text[:200_000].split("\n") if line.strip()][:150]
    scores: dict[str | re.Pattern[str], float] = {}
    for separator in "\t;,|":
        rows = [
            [clean(c) for c in next(csv.reader([line], delimiter=separator, skipinitialspace=True))] for line in sample
        ]
        scores[separator] = _score(rows, even=False)
        if _is_steady(rows, separator):
            scores[separator] *= 3
    for pattern in (_WORD, _PHRASE):
        # Spaces also find the numbers in titles and labels, so they must win clearly.
        scores[pattern] = 0.75 * _score([_split(line, pattern) for line in sample], even=True)
    best = max(scores, key=scores.__getitem__)
    if not isinstance(best, str):
        if len(text.split(maxsplit=MAX_CELLS)) > MAX_CELLS:
            raise InputError(TOO_LARGE)
        return _aligned(text, best)
    if best == "\t" and re.match(r"\w+(,\w+)+\\\w+ *\t", text):
        text, best = text.replace("\t", ","), ","  # SDMX's TSV packs its keys into the first cell.
    if best == "|":
        text = re.sub(r"(?m)^[|: ]*-[-|: ]*$", "", text)
    return _square_up(_delimited(text, best), best)
