"""Numbers for messages: never an exponent or a separator, so that one can be sent back as it is."""

from decimal import ROUND_CEILING, ROUND_HALF_EVEN, Context, Decimal

_ROUNDING = 1e-13


def plain(value: float, figures: int = 6) -> str:
    """To so many significant figures, but with every digit before the point."""
    return _written(value, figures, ROUND_HALF_EVEN)


def plain_at_least(value: float) -> str:
    """Six figures, rounded up unless the excess is only the arithmetic's own rounding."""
    return _written(value * (1.0 - _ROUNDING), 6, ROUND_CEILING)


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def _written(value: float, figures: int, rounding: str) -> str:
    exact = Decimal(repr(float(value)))
    context = Context(prec=max(figures, exact.adjusted() + 1), rounding=rounding)
    return f"{exact.normalize(context):f}"
