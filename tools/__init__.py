"""For developers: benchmarks, trials of hosting, and the manual's pictures. None of it is installed."""
