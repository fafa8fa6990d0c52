"""Lessons: their files, the formulas in their text, and their panel."""
