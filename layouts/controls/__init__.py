"""The controls, generated from the description of a scenario's parameters."""
