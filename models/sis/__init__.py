"""Seasonal SIS."""
