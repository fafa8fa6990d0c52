"""The earlier name of callbacks/admission.py."""

from .admission import THREADS

__all__ = ["THREADS"]
