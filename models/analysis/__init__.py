"""Questions put to any model: states, branches, runs, vaccination, fitting and sensitivity."""
