"""Shares and lengths of time, written as people say them."""


def share(value: float, error: float = 0.0) -> str:
    """As "4.2%" or "39 per 100,000", with the digits that a relative `error` leaves right."""
    digits = 3 if error <= 1e-3 else 2 if error <= 2e-2 else 1
    if value >= 0.01:
        return f"{float(f'{100 * value:.{digits}g}'):g}%"
    if value >= 1e-5:
        return f"{float(f'{1e5 * value:.{digits}g}'):,g} per 100,000"
    return f"{1e6 * value:.{min(digits, 2)}g} per million" if value >= 1e-9 else "under one in a billion"


def duration(years: float) -> str:
    if years >= 1.5:
        return f"{float(f'{years:.2g}'):,g} years"
    if years >= 0.25:
        return f"{12 * years:.0f} months"
    return f"{365 * years:.2g} days" if 365 * years >= 1.05 else "a day or less"
