from pytest import approx


def printed(text):
    """Equal to a figure to the digits that it is printed with."""
    mantissa, _, exponent = text.partition("e")
    return approx(float(text), rel=0, abs=0.51 * 10 ** (int(exponent or 0) - len(mantissa.partition(".")[2])))
