"""Allowances for floating point, the same in every model. None of them sets the accuracy of a result."""

ROUNDING = 1e-9  # what a sum or quotient of ordinary numbers may be off by, as where a count of steps is rounded up
LAST_DIGITS = 1e-12  # what a few operations may leave: a smaller relative difference is none
SAME_AGE = 1e-9  # years: ages or times closer than this are one
TINY = 1e-300  # keeps a divisor or a logarithm's argument off zero
NOBODY = 1e-200  # as TINY, but with room left to multiply before numbers become denormal, which is slow
