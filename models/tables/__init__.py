"""Readers for the tables that people have: life tables, fertility, contact matrices and serological surveys."""

from .files import KINDS, read_table
from .reading import Ambiguous, Choice, Reading

__all__ = ["KINDS", "Ambiguous", "Choice", "Reading", "read_table"]
