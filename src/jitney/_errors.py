"""The errors that a caller may want to catch."""


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the value and the remedy."""

    __module__ = "jitney"


class InfeasibleError(ValueError):
    """Lower bounds that no assignment can meet. The message names who cannot be satisfied."""

    __module__ = "jitney"


def missing_extra(feature: str, extra: str) -> InputError:
    """The error for a feature whose optional packages are not installed."""
    return InputError(
        f"{feature} needs the '{extra}' extra. In Jitney's folder, run: pip install \".[{extra}]\""
    )
