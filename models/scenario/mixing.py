"""Who infects whom. Every form is written as mixing(a, b) = Σ basis_j(a) core_jk basis_k(b), all terms ≥ 0."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator
from scipy.special import erf

from ..errors import TOO_DETAILED, BudgetError, InputError
from ..numerics.curves import Array
from ..numerics.rounding import LAST_DIGITS, SAME_AGE
from . import countries
from .fields import About, Ages, Amount, Number, Part, one_of

MAX_BANDS = 128
Shares = Callable[[Array], Array]  # band edges → the model population's share in each band
_EMPTY_BAND = 1e-9  # of the population
_SPACING = 0.6  # widths between the centres of the terms that make up a Gaussian
_CENTRES_BEYOND = 3.4  # widths past the youngest and the oldest age, so that the terms add up there too
_TERM_REACH = 4.2  # widths, beyond which a term is below 1e-7 and is cut off to keep it local
_MOST_NUMBERS = 3_000_000  # in the array of ages × terms


@dataclass(frozen=True, eq=False)
class Factors:
    basis: Callable[[Array], Array]  # n ages → (n, rank)
    means: Callable[[Array], Array]  # n + 1 edges → (n, rank), the basis averaged between them
    core: Array  # row = who is infected, column = who infects
    breaks: Array
    scale: float = math.inf  # the distance over which the basis varies, between breaks
    # For reciprocal contacts core = reported + reported.T, and column j of `reported` is over band j's population.
    reported: Array | None = None

    @property
    def separable(self) -> bool:
        """Whether this is proportionate mixing, however it was written."""
        singular = np.linalg.svd(self.core, compute_uv=False)
        return len(singular) == 1 or bool(singular[1] <= LAST_DIGITS * singular[0])

    def through_shares(self, infected: Array, infecting: Array) -> Array:
        """The change in infected·core·infecting per unit of each band's log population share."""
        if self.reported is None:
            return np.zeros(len(self.core))
        return -(infected @ self.reported) * infecting - infected * (infecting @ self.reported)

    def __call__(self, infected: Array, infecting: Array) -> Array:
        return self.basis(infected) @ self.core @ self.basis(infecting).T


def _band_edges(at: Array, start: float, end: float) -> tuple[Array, NDArray[np.intp]]:
    """The edges of the bands that reach into [start, end], and those bands' numbers."""
    edges = np.clip(np.r_[start, at[1:], end], start, end)
    kept = np.flatnonzero(np.diff(edges) > SAME_AGE)
    return np.r_[start, edges[kept][1:], end], kept


def _banded(edges: Array, core: Array) -> Factors:
    def basis(age: Array) -> Array:
        return np.eye(len(core))[np.searchsorted(edges[1:-1], age, side="right")]

    def means(cells: Array) -> Array:
        return np.diff(np.clip(cells[:, None], edges[:-1], edges[1:]), axis=0) / np.diff(cells)[:, None]

    return Factors(basis, means, core, edges[1:-1])


def _reciprocal(at: Array, contacts: Array, start: float, end: float, shares: Shares) -> Factors:
    edges, kept = _band_edges(at, start, end)
    # Bands that next to nobody lives to see join the last band that has people, or they would divide by zero.
    count = int(np.flatnonzero(shares(edges) > _EMPTY_BAND)[-1]) + 1
    edges, kept = np.r_[edges[:count], end], kept[:count]
    reported = 365 / 2 * contacts[np.ix_(kept, kept)] / np.maximum(shares(edges), _EMPTY_BAND)
    return replace(_banded(edges, reported + reported.T), reported=reported)


class Proportionate(Part):
    title = "Proportionate"
    kind: Literal["proportionate"] = "proportionate"

    def factors(self, start: float, end: float, shares: Shares) -> Factors:
        return _banded(np.array([start, end]), np.ones((1, 1)))


class Assortative(Part):
    title = "Like with like"
    kind: Literal["assortative"]
    boost: Annotated[Number, About("Preference", "Extra contact with one's own age.", "k", high=1e6, usual=(0, 20))]
    width: Annotated[
        Number, About("Age gap", "How far that preference reaches.", "w", "years", low=0.25, high=1000, usual=(2, 30))
    ]

    def factors(self, start: float, end: float, shares: Shares) -> Factors:
        if self.boost == 0:
            return Proportionate().factors(start, end, shares)
        # A Gaussian is the convolution of two narrower ones. The trapezoid rule at this spacing gives that
        # integral to 3e-6 with local, positive terms, and the same terms add up to a constant.
        width = self.width
        count = math.ceil((end - start) / (2 * _SPACING * width) + _CENTRES_BEYOND / _SPACING)
        centres = (start + end) / 2 + _SPACING * width * np.arange(-count, count + 1)
        core = self.boost * _SPACING * math.sqrt(2 / math.pi) * np.eye(len(centres)) + _SPACING**2 / math.pi

        def basis(age: Array) -> Array:
            if len(age) * len(centres) > _MOST_NUMBERS:
                raise BudgetError(TOO_DETAILED)
            distance = (age[:, None] - centres) / width
            return np.where(np.abs(distance) < _TERM_REACH, np.exp(-(distance**2)), 0)

        def means(cells: Array) -> Array:
            distance = np.clip((cells[:, None] - centres) / width, -_TERM_REACH, _TERM_REACH)
            area = erf(distance) * width * math.sqrt(math.pi) / 2
            return np.diff(area, axis=0) / np.diff(cells)[:, None]

        return Factors(basis, means, core, np.empty(0), width)


class Bands(Part):
    """`bands` are used as they are; `contacts` are a day's contacts, made reciprocal as a country's are."""

    kind: Literal["bands", "contacts"]
    at: Annotated[Ages, Field(max_length=MAX_BANDS)]
    matrix: Annotated[
        tuple[Annotated[tuple[Amount, ...], Field(max_length=MAX_BANDS)], ...], Field(max_length=MAX_BANDS)
    ]

    @model_validator(mode="after")
    def _square(self) -> "Bands":
        size = len(self.at)
        if len(self.matrix) != size or any(len(row) != size for row in self.matrix):
            raise InputError(f'"at" starts {size} bands, so give {size} rows of {size} numbers.', "matrix")
        return self

    def factors(self, start: float, end: float, shares: Shares) -> Factors:
        at, matrix = np.array(self.at), np.array(self.matrix)
        if self.kind == "contacts":
            return _reciprocal(at, matrix, start, end, shares)
        edges, kept = _band_edges(at, start, end)
        return _banded(edges, matrix[np.ix_(kept, kept)])


class CountryContacts(Part):
    title = "A country's contacts"
    kind: Literal["country"]
    code: countries.Code

    def factors(self, start: float, end: float, shares: Shares, setting: str = "all") -> Factors:
        return _reciprocal(*countries.contacts(self.code, setting), start, end, shares)


if TYPE_CHECKING:
    Mixing = Proportionate | Assortative | Bands | CountryContacts
else:
    Mixing = one_of(
        "kind",
        {
            "proportionate": Proportionate,
            "assortative": Assortative,
            "bands": Bands,
            "contacts": Bands,
            "country": CountryContacts,
        },
    )
