"""The Data dialog."""
