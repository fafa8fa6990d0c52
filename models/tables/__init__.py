"""Readers for the tables that people have: life tables, fertility, contact matrices and serological surveys.

A file goes through three stages. `cells` turns its bytes into a grid of text. `find` lists what the grid could mean,
and decides nothing. `choose` takes what the user or the evidence singles out, and otherwise asks; each decision,
assumption and cell used goes into one `Record`.
"""

from .choices import Ambiguous, Choice
from .files import KINDS, read_table
from .record import Reading

__all__ = ["KINDS", "Ambiguous", "Choice", "Reading", "read_table"]
