"""Fitting a serological survey. It starts in fit.py."""
