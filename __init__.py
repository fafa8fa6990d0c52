"""Epidemics in populations with continuous age. `epilexis.models` is the library, and `epilexis.app` the dashboard."""

__version__ = "0.1.0"
