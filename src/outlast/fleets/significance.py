"""When a test's finding is stated as one."""


def significance(confidence: float) -> float:
    """The p-value to pass: one tail of the bounds, so 0.05 at the usual confidence. A report makes many tests."""
    return (1 - confidence) / 2
