"""What every layer above computes with: curves, meshes, compiled loops and the budget of work."""
