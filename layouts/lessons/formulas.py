"""A lesson's checks and placeholders: arithmetic on named measures. They are parsed, and never run as Python."""

import ast
import difflib
import inspect
import math
import operator
import re
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from ...models import InputError
from ...models.analysis.lesson_numbers import MEASURES, Absent, Amount, Quoted
from ..figures.common import digits, share_unit

Formula = Callable[[Quoted, Quoted], Amount]  # of the scenario before the move, and the one on screen

_ARITHMETIC = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}
_ORDER = {ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge, ast.Eq: operator.eq}
_PLACEHOLDER = re.compile(r"\{([^{}]*?)(:%)?\}")


def _parsed(text: str) -> ast.expr:
    try:
        return ast.parse(text.strip(), mode="eval").body
    except (SyntaxError, ValueError, RecursionError):
        raise InputError(f'"{text}" cannot be read. Write a formula such as r0 / before.r0.') from None


def _literal(node: ast.expr) -> Any:
    return node.value if isinstance(node, ast.Constant) else None


def _measure(node: ast.expr) -> Formula:
    whole = ast.unparse(node)
    arguments = [_literal(each) for each in node.args] if isinstance(node, ast.Call) else []
    name = ast.unparse(node.func) if isinstance(node, ast.Call) and not node.keywords else whole
    earlier, name = name.startswith("before."), name.removeprefix("before.")
    if name not in MEASURES:
        nearest = difflib.get_close_matches(name, MEASURES, n=1, cutoff=0)[0]
        raise InputError(f'"{whole}" is not a number that a lesson can use. The nearest is "{nearest}".')
    signature = inspect.signature(MEASURES[name])
    wanted = list(signature.parameters)[1:]
    try:
        given = signature.bind(None, *arguments).arguments
    except TypeError:
        given = None
    if given is None or not all(
        isinstance(given[key], str if key == "path" else int | float) for key in wanted if key in given
    ):
        usage = f"{name}({', '.join(wanted)}), with plain values" if wanted else name
        raise InputError(f'"{whole}" has the wrong values in brackets. Write it as {usage}.')
    return lambda before, now: MEASURES[name](before if earlier else now, *arguments)


def _combined(kind: type[ast.operator], a: Amount, b: Amount) -> Amount:
    value = _ARITHMETIC[kind](a.value, b.value) if b.value or kind is not ast.Div else math.nan
    if not math.isfinite(value):
        raise Absent
    if kind in (ast.Mult, ast.Div):
        return Amount(value, a.error + b.error)
    return Amount(value, (abs(a.value) * a.error + abs(b.value) * b.error) / (abs(value) or 1))


def _formula(node: ast.expr) -> Formula:
    if isinstance(number := _literal(node), int | float):
        return lambda before, now: Amount(number)
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        node = ast.BinOp(ast.Constant(0), ast.Sub(), node.operand)
    if isinstance(node, ast.BinOp) and (kind := type(node.op)) in _ARITHMETIC:
        left, right = _formula(node.left), _formula(node.right)
        return lambda before, now: _combined(kind, left(before, now), right(before, now))
    return _measure(node)


def check(text: str) -> Callable[[Quoted, Quoted], bool]:
    """A comparison such as "1 < r0 < before.r0". It is false where one of its numbers does not exist."""
    node = _parsed(text)
    if not isinstance(node, ast.Compare) or any(type(each) not in _ORDER for each in node.ops):
        raise InputError(f'"{text}" is not a comparison. Use <, <=, ==, >= or >, as in r0 > 1.')
    terms, orders = [_formula(each) for each in (node.left, *node.comparators)], [_ORDER[type(op)] for op in node.ops]

    def holds(before: Quoted, now: Quoted) -> bool:
        try:
            values = [term(before, now).value for term in terms]
        except Absent:
            return False
        return all(order(*pair) for order, pair in zip(orders, pairwise(values), strict=True))

    return holds


def _written(amount: Amount) -> str:
    """In the units and digits of the page's headline."""
    if amount.unit == "count":
        return f"{amount.value:.0f}"
    if amount.unit == "share":
        factor, unit = share_unit(amount.value)
        return f"{digits(factor * amount.value, amount.error)}{unit if unit == '%' else f' {unit}'}"
    return digits(amount.value, amount.error)


def template(text: str) -> Callable[[Quoted, Quoted], str]:
    """Text with {formulas} in it; {formula:%} is a percentage. Filling it raises Absent if a number does not exist."""
    if re.search(r"[{}]", _PLACEHOLDER.sub("", text)):
        raise InputError("a curly bracket has no partner. Write a placeholder as {r0}.")
    formulas = {found[1]: _formula(_parsed(found[1])) for found in _PLACEHOLDER.finditer(text)}

    def filled(before: Quoted, now: Quoted) -> str:
        def shown(found: re.Match[str]) -> str:
            amount = formulas[found[1]](before, now)
            most = 3 if 0.9 < amount.value < 1.1 else 2
            return f"{digits(100 * amount.value, amount.error, most)}%" if found[2] else _written(amount)

        return _PLACEHOLDER.sub(shown, text)

    return filled
