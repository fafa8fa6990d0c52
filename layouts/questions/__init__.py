"""Compare, What matters, Regimes and the choice of an axis."""
