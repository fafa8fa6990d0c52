"""Find the series of numbers by age in a grid, long or wide, and the labels that tell them apart."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from ..errors import InputError
from ..numerics import work
from .ages import Age, parse_age, parse_heading_age
from .grid import TOO_LARGE, Grid
from .labels import AGE, REMARK, SEX, YEAR, fold, has, is_aside, is_total, is_year, sex_in, words
from .numbers import is_missing, number
from .reading import Record, paced, quoted

MAX_SERIES = 50_000
_NOT_AN_AGE = r"span|width|length|int|ageint|agespan|agegrpspan|end|to|max|upper|mean|median|id|expect\w+|rates?"


@dataclass(frozen=True)
class Series:
    """One column of one block of rows. `heads` are its headings, nearest first; `keys` label its rows."""

    grid: Grid
    rows: Sequence[int]
    age_column: int
    column: int
    heads: list[str]
    keys: dict[str, str]
    asides: Sequence[int]

    def age(self, row: int) -> Age | None:
        return _parser(self.grid)(self.grid.rows[row][self.age_column])

    def cell(self, row: int) -> str:
        return self.grid.rows[row][self.column]


def _parser(grid: Grid) -> Callable[[str], Age | None]:
    return parse_heading_age if grid.turned else parse_age


def is_age_heading(text: str) -> bool:
    return (has(AGE, text) and len(words(text).split()) <= 8) or words(text) in ("x", "x x n", "x to x n")


def _age_score(cells: list[str], parse: Callable[[str], Age | None]) -> float:
    """How much a row or column looks like the ages of a table; 0 if it does not."""
    ages = [parse(cell) if cell else None for cell in cells]
    found = [i for i, age in enumerate(ages) if age]
    distinct = {age for age in ages if age}
    if len(distinct) < 2 or len(found) < 0.6 * sum(map(bool, cells[found[0] : found[-1] + 1])):
        return 0
    above = [cell for cell in cells[: found[0]] if cell][-3:]
    named = [cell for cell in above if is_age_heading(cell)]
    lows = sorted({age.low for age in distinct})
    if lows[0] == 1 and not any(parse_age(cells[i]) for i in found):
        return 0  # Numbered names, as V1 and V2 are.
    whole = sum(2 * low % 1 == 0 for low in lows) >= 0.7 * len(lows)
    regular = whole and sum(b - a in (1, 4, 5, 10) for a, b in pairwise(lows)) >= 0.8 * (len(lows) - 1)
    worded = sum(number(cells[i]) is None for i in found) > len(found) / 2
    ordered = sum(ages[i].low < ages[j].low for i, j in pairwise(found)) >= 0.8 * (len(found) - 1)  # type: ignore[union-attr]
    if not (worded or (named and (whole or ordered)) or (regular and len(lows) >= 4 and lows[0] <= 20)):
        return 0
    heading = 0 if not named else 0.5 if has(_NOT_AN_AGE, named[-1]) else 3
    return 2 * worded + heading + regular + whole + ordered / 2 + min(len(lows), 20) / 20


def _inner_range(cell: str) -> str:
    """The one age range in a longer label, such as `Fertility rate, females 15 to 19 years`; else the label."""
    found = re.findall(r"(?<![\d.,-])(\d{1,3}) ?(?:-|to) ?(\d{1,3})(?![\d-])", cell) if len(cell) > 10 else []
    return "-".join(found[0]) if len(found) == 1 and not is_total(cell.split(" ")[0]) else cell


def _find_ages(grid: Grid, *, embedded: bool = False) -> tuple[Grid, int]:
    """The grid turned so that its ages run down, and their column."""
    sample = grid.rows[:300] + grid.rows[300 :: max(1, len(grid.rows) // 700)]
    down = [_age_score([row[c] for row in sample], parse_age) for c in range(min(grid.width, 60))]
    across = [_age_score(row[:600], parse_heading_age) for row in grid.rows[:40]]
    if max(down) == max(across) == 0:
        if not embedded:
            return _find_ages(replace(grid, rows=[[*map(_inner_range, row)] for row in grid.rows]), embedded=True)
        raise InputError('No ages were found. Head their column "Age", and write them as 0, 1-4, [5,10) or 85+.')
    if max(down) >= max(across):
        return grid, down.index(max(down))
    return grid.transposed(), across.index(max(across))


def spread_headings(rows: list[list[str]], first: int) -> list[list[str]]:
    """Heading rows with each merged cell repeated over the columns that it spans, from column `first` on."""
    result = [list(row) for row in rows]
    for level in range(len(rows) - 1):
        row = result[level]
        labels = [c for c in range(first, len(row)) if row[c]]
        if first and sex_in(row[first - 1]) and not row[first]:
            # The label starts over the ages of its block.
            row[first] = row[first - 1]
            labels.insert(0, first)
        for lower in rows[level + 1 :]:
            # Where the headings below repeat, a label belongs to its whole repeat, even if it is centred over it.
            opening = next((cell for cell in lower[first:] if cell), None)
            starts = [c for c in range(first, len(row)) if lower[c] == opening]
            blocks = list(pairwise([*starts, len(row)]))
            if len(blocks) == len(labels) > 1 and all(a <= c < b for c, (a, b) in zip(labels, blocks, strict=True)):
                for c, (a, b) in zip(labels, blocks, strict=True):
                    row[a:b] = [row[c]] * (b - a)
                break
        else:
            for c in range(first + 1, len(row)):
                row[c] = row[c] or row[c - 1]
    return result


def fill_down(cells: list[str]) -> list[str]:
    """A column of labels that may be written only where they change, and in any letter case."""
    spellings: dict[str, str] = {}
    usual = {cell: spellings.setdefault(fold(cell).rstrip("."), cell) for cell in paced(dict.fromkeys(cells))}
    result = [usual[cell] for cell in cells]
    for i in range(1, len(result)):
        result[i] = result[i] or result[i - 1]
    return result


def separating_keys(items: Sequence[object], candidates: dict[str, list[str]]) -> dict[str, list[str]]:
    """Those label columns that sort repeated `items` into whole tables, or that are constant within each table."""

    def count(columns: Sequence[Sequence[object]]) -> int:
        work.check()
        return len(set(zip(*columns, strict=True))) if columns else 1

    size = len(set(items))
    keys: dict[str, list[str]] = {}
    distinct = size
    for name, cells in candidates.items():
        if distinct < len(items):
            trial = [*keys.values(), cells]
            told = count([items, *trial])
            if told > distinct and told / count(trial) >= max(2, size / 8):
                keys[name], distinct = cells, told
    for name in list(keys):
        others = [cells for other, cells in keys.items() if other != name]
        if count([items, *others]) == distinct:
            del keys[name]
    blocks = list(zip(*keys.values(), strict=True)) if keys else [()] * len(items)
    tables = len(set(blocks))
    return {name: cells for name, cells in candidates.items() if name in keys or count([blocks, cells]) == tables}


def unreadable_age(grid: Grid, row: int, label: str) -> InputError:
    dated = re.fullmatch(r"\d{4}-\d\d-\d\d|\d+[-/. ]+[^\W\d]{3,4}\.?|[^\W\d]{3}-\d+|\d+/\d+/\d+", label)
    cause = "a date; a spreadsheet may have made it from an age group such as 1-4" if dated else "not an age"
    return InputError(
        f"In {grid.where(row)}, {quoted(label)} is {cause}. Write it as 20, 20-24, [20,25) or 85+ (at most 150), "
        "or remove it."
    )


def _is_numeric(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells[:: max(1, len(cells) // 200)] if not is_missing(cell)]
    return bool(filled) and 2 * sum(number(cell) is not None for cell in filled) > len(filled)


def _read_between(
    grid: Grid, at: int, body: list[int], values: list[int], record: Record
) -> tuple[list[int], dict[int, list[int]]]:
    """Sort the rows that have no age: those with numbers (totals), and the text above each row that has one."""
    asides: list[int] = []
    above: dict[int, list[int]] = {}
    pending: list[int] = []
    members = set(body)
    for r, row in enumerate(paced(grid.rows)):
        if r in members:
            if pending:
                above[r], pending = pending, []
            continue
        numbers = [row[c] for c in values if number(row[c]) is not None]
        label = row[at]
        if numbers and is_aside(label) and not all(map(is_year, numbers)):
            asides.append(r)
        elif all(map(is_year, numbers)) or is_age_heading(label) or (r < body[0] and not re.search(r"\d", label)):
            pending.append(r)
            if numbers and r < body[0] and not all(map(is_year, numbers)):
                asides.append(r)
        elif re.search(r"\d", label) and len(label) < 25 and not (has("tfr|e", label) or is_total(row[0])):
            raise unreadable_age(grid, r, label)
        else:
            asides.append(r)
    names = dict.fromkeys(grid.rows[r][at] or "no age" for r in asides if r > body[0])
    if names:
        kind = "columns" if grid.turned else "rows"
        record.notes.append(f"Left out {kind} that are no age group: {', '.join(map(quoted, list(names)[:5]))}.")
    return asides, above


def _captions_across(heads: list[list[str]], values: list[int]) -> list[str]:
    """For a turned grid, the caption over each block of the file's rows: a line of text with no numbers."""
    result: list[str] = []
    seen: Counter[str] = Counter()
    caption, after_values, numeric = "", True, set(values)
    for c in range(len(heads[0]) if heads else 0):
        text = next((row[c] for row in heads if row[c]), "")
        if c not in numeric and text and not is_year(text):
            caption = text if after_values else f"{caption} {text}"
            seen[caption] += 1
            caption += f" ({seen[caption]})" * (seen[caption] > 1)
        after_values = c in numeric or (after_values and not text)
        result.append(caption)
    return result


def find_series(grid: Grid, record: Record) -> tuple[list[Series], list[str]]:
    """Every series by age in the grid, and the table's titles."""
    upright = grid
    grid, at = _find_ages(grid)
    parse = _parser(grid)
    body = [r for r, row in enumerate(paced(grid.rows)) if parse(row[at]) and sum(map(bool, row)) > 1]
    if len(body) < 2:
        raise InputError("The ages have no numbers beside them. Give a table with a column of ages and one of values.")
    columns = {c: grid.column(c, body) for c in range(grid.width) if c != at}
    numeric = [c for c, cells in columns.items() if _is_numeric(cells) and not (grid.turned and c < at)]
    asides, above = _read_between(grid, at, body, [c for c in numeric if c > at] or numeric, record)

    def is_title(r: int) -> bool:
        filled = [c for c, cell in enumerate(grid.rows[r]) if cell]
        if grid.turned:
            return False
        # A sentence at the left is a title even with a date or a publisher's name at the right.
        opening = grid.rows[r][filled[0]]
        sentence = filled[0] <= at and len(opening) > 20 and not is_age_heading(opening) and r < body[0] - 1
        if sentence and len(filled) <= 3 and not any(sex_in(c) or is_year(c) for c in grid.rows[r][at + 1 :]):
            return True
        return len(filled) == 1 and (filled[0] <= at or filled[0] not in numeric)

    top = above.get(body[0], [])
    head_rows = [grid.rows[r] for r in top if not is_title(r)][-12:]
    own = [" ".join(row[c] for row in head_rows[-2:] if row[c]) for c in range(grid.width)]
    if grid.turned:
        titles = [cell for row in upright.rows[:at] for cell in row if cell]
        titles += [cell for row in upright.rows[at + 1 : at + 4] for cell in row if len(cell) > 15]
        captions = _captions_across([[""] * (at + 1) + row[at + 1 :] for row in head_rows], numeric)
    else:
        titles = [next(filter(None, grid.rows[r])) for r in top if is_title(r)]
        titles += [cell for row in head_rows for cell in row if len(cell) > 60]

    age_columns = [at] + [c for c in columns if own[at] and fold(own[c]) == fold(own[at]) and c > at + 1]
    ranked = []
    for c, cells in columns.items():
        work.check()
        if c in age_columns or not any(cells) or has(REMARK, own[c]) or (grid.turned and c > at):
            continue
        name = f"{own[c]} #{c}"
        sample = [cell for cell in set(cells) if cell]
        dated = all(map(is_year, sample)) and (c < at or len(sample) > 1 or has(YEAR, own[c]))
        if has(SEX, own[c]) or dated:
            ranked.append((0, c, name))
        elif c not in numeric:
            ranked.append((1, c, name))
        elif len(sample) <= len(cells) / 2 and (c < at or has(rf"{YEAR}|id|code", own[c])):
            ranked.append((2, c, name))
    candidates = {name: fill_down(columns[c]) for _, c, name in sorted(ranked)[:30]}
    candidates["caption"] = fill_down(
        [" ".join(max(grid.rows[t]) for t in above.get(r, [])[-4:] if is_title(t)) for r in body]
    )
    # A heading row further down starts a table of its own.
    restarts = {r: [t for t in rows if not is_title(t)][-12:] for r, rows in above.items() if r != body[0]}
    restarts = {r: rows for r, rows in restarts.items() if rows and any(grid.rows[rows[-1]][c] for c in numeric)}
    candidates["#"] = fill_down([str(r) if r in restarts and not grid.turned else "" for r in body])
    keys = separating_keys([parse(grid.rows[r][at]) for r in body], candidates)
    labelling = {c for _, c, name in ranked if name in keys}
    lows = [age.low for r in body[:50] if (age := parse(grid.rows[r][at]))]

    def holds_values(c: int) -> bool:
        """False for row numbers, and for the ages over again."""
        cells = [number(cell) or 0 for cell in columns[c][:50]]
        counting = len(cells) > 3 and all(b - a == 1 for a, b in pairwise(cells))
        about_age = is_age_heading(own[c]) and all(2 * cell % 1 == 0 for cell in cells) and max(cells) < 1000
        return not (c in labelling or c in age_columns or counting or about_age or cells == lows)

    values = list(filter(holds_values, numeric))
    if not values:
        raise InputError("No column of numbers stands beside the ages. Check the separator and the decimal mark.")

    blocks: dict[tuple[str, ...], list[int]] = {}
    for i, r in enumerate(paced(body)):
        blocks.setdefault(tuple(cells[i] for cells in keys.values()), []).append(r)
    if len(blocks) * len(values) > MAX_SERIES:
        raise InputError(TOO_LARGE)
    if len(set(candidates["caption"])) == 1:
        keys = {name: cells if name != "caption" else [] for name, cells in keys.items()}
    first = min(values)
    headings = {"": spread_headings(head_rows, first)}
    names = Counter(row[at] for row in head_rows)
    result = []
    for labels, rows in paced(blocks.items()):
        tags = {name: label for name, label in zip(keys, labels, strict=True) if keys[name]}
        restart = tags.pop("#", "")
        if restart not in headings:
            headings[restart] = spread_headings([grid.rows[t] for t in restarts[int(restart)]], first)
        for c in values:
            heads = [row[c] for row in reversed(headings[restart])]
            age_column = max((a for a in age_columns if a < c), default=at)
            if grid.turned:
                # What heads a column here labels a row of the file.
                across = {
                    f"{row[at] if names[row[at]] == 1 else ''} #h{i}": row[c] for i, row in enumerate(headings[""])
                }
                across["caption"] = captions[c] if captions else ""
                result.append(Series(grid, rows, age_column, c, [*tags.values()], across, asides))
            else:
                result.append(Series(grid, rows, age_column, c, heads, tags, asides))
    return result, titles
