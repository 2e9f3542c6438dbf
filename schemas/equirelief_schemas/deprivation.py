"""Deprivation curves: the intensity of suffering g at time t after the last visit."""

from itertools import pairwise
from typing import Annotated, Any, Literal, get_args

from pydantic import Discriminator, Field, Tag, field_validator

from equirelief_schemas.base import Input, NonNegative, Positive

_INTENSITY = "deprivation cost per person per time unit"


class PowerDeprivation(Input):
    """g(t) = scale · t^exponent."""

    kind: Literal["power"] = Field("power", description="Names the curve.")
    scale: Positive = Field(
        2.0, description=f"Intensity one time unit after a visit ({_INTENSITY})."
    )
    exponent: Positive = Field(2.0, description="How sharply suffering grows (no unit).")


class ExponentialDeprivation(Input):
    """g(t) = scale · (e^(rate·t) - 1)."""

    kind: Literal["exponential"] = Field(description="Names the curve.")
    scale: Positive = Field(description=f"Multiplies the curve ({_INTENSITY}).")
    rate: Positive = Field(description="Growth rate (per time unit).")


class LogisticDeprivation(Input):
    """g(t) = ceiling / (1 + shape · e^(-rate·t)). Bounded, so a district can be given up on."""

    kind: Literal["logistic"] = Field(description="Names the curve.")
    ceiling: Positive = Field(description=f"The highest intensity ({_INTENSITY}).")
    shape: Positive = Field(description="Intensity starts at ceiling / (1 + shape) (no unit).")
    rate: Positive = Field(description="Growth rate (per time unit).")


class TableDeprivation(Input):
    """Points joined by lines, with the last slope continued."""

    kind: Literal["table"] = Field(description="Names the curve.")
    points: list[Annotated[list[NonNegative], Field(min_length=2, max_length=2)]] = Field(
        min_length=2,
        max_length=1000,
        description=f"Pairs of time (time units) and intensity ({_INTENSITY}). Times rise and "
        "intensity never falls. Without a point at time 0 the curve starts from [0, 0].",
        examples=[[[0, 0], [3, 5], [7, 60]]],
    )

    @field_validator("points")
    @classmethod
    def _rises(cls, points: list[list[float]]) -> list[list[float]]:
        for before, after in pairwise(points):
            if after[0] <= before[0]:
                raise ValueError(f"times must rise, but {after} follows {before}")
            if after[1] < before[1]:
                raise ValueError(f"intensity must not fall, but {after} follows {before}")
        if points[-1][1] == (points[0][1] if points[0][0] == 0 else 0):
            raise ValueError("intensity must rise somewhere, or visits would make no difference")
        return points


def _kind(value: Any) -> str | None:
    kind = value.get("kind", "power") if isinstance(value, dict) else getattr(value, "kind", None)
    return kind if isinstance(kind, str) else None


_AnyCurve = (
    Annotated[PowerDeprivation, Tag("power")]
    | Annotated[ExponentialDeprivation, Tag("exponential")]
    | Annotated[LogisticDeprivation, Tag("logistic")]
    | Annotated[TableDeprivation, Tag("table")]
)
CURVE_KINDS: tuple[str, ...] = tuple(get_args(curve)[1].tag for curve in get_args(_AnyCurve))

Deprivation = Annotated[
    _AnyCurve,
    Discriminator(
        _kind,
        custom_error_type="unknown_curve",
        custom_error_message="Input should be an object whose kind is "
        f"{', '.join(map(repr, CURVE_KINDS[:-1]))} or {CURVE_KINDS[-1]!r}",
    ),
]
