"""Trials of a hosted epilexis. Each starts its own servers on loopback and stops them. They need Linux."""
