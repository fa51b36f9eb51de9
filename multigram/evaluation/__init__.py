"""Measures of segmenters, n-gram models and converters."""

Figures = dict[str, int | float | None]


def percent(part: float, whole: float) -> float | None:
    """None where there is nothing to measure."""
    return float(100 * part / whole) if whole else None
