"""A scenario's periodic solutions. The method, which knows no scenario, is in solver/cycles."""
