"""How numbers are written."""

import math


def figure(value: float, digits: int = 4, plain: bool = False) -> str:
    """To significant figures, with no exponent for any river's flow.

    A `plain` figure is for columns that a program may read: it has no separators, keeps every
    digit before the point, and is blank for NaN.
    """
    if plain:
        whole = 10**digits <= abs(value) + 0.5 < 1e12
        return "" if math.isnan(value) else f"{value:.0f}" if whole else f"{value:.{digits}g}"
    if not math.isfinite(value):
        return "not found" if math.isnan(value) else "unbounded"
    text = f"{value:.{digits - 1}e}"
    power = int(text.partition("e")[2]) if value else digits
    return f"{float(text) or 0:,.{max(0, digits - 1 - power)}f}" if -5 < power < 12 else text


def as_given(value: float) -> str:
    """For what was observed or asked for, which is not rounded."""
    return f"{value:,.10g}"


def blank_or(value: float, form: str) -> str:
    return "" if math.isnan(value) else f"{value:{form}}"


def percent(share: float, sign: str = "") -> str:
    if abs(share) >= 1e4:
        return f"{100 * share:{sign}.1e}%"
    return blank_or(share, f"{sign}.1%" if abs(share) < 10 else f"{sign},.0%")


def in_units(label: str, units: str | None) -> str:
    return f"{label} ({units})" if units else label
