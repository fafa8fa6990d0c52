"""Ranges, and the spread of the results that follows from them."""
