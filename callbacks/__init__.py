"""Scenario in, a call into `models`, figures out. Importing a module registers its views."""
