"""Numbers in LaTeX, with the decimal sign of the language."""

from math import isinf


def digits(written: str, decimal: str) -> str:
    """An unsigned number with its digits as written: 3.02e-6 is 3.02 times a power of ten."""
    mantissa, _, exponent = written.lower().partition("e")
    mantissa = ("0" + mantissa if mantissa.startswith(".") else mantissa).rstrip(".")
    mantissa = mantissa.replace(".", "." if decimal == "." else f"{{{decimal}}}")
    if not exponent or int(exponent) == 0:
        return mantissa
    power = f"10^{{{int(exponent)}}}"
    return power if mantissa == "1" else rf"{mantissa} \times {power}"


def rounded(value: float, significant: int, decimal: str) -> str:
    """A real number to significant digits. Whole numbers below ten million keep all their digits."""
    sign, size = "-" if value < 0 else "", abs(value)
    if isinf(size):
        return sign + r"\infty"
    written = f"{size:.{significant}g}"
    if "e+" in written and size < 1e7:
        written = f"{size:.0f}"
    return sign + digits(written, decimal)
