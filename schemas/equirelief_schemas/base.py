"""What all wire models share."""

import re
from datetime import date
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

_YEAR_MONTH_DAY = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)

# Strict, so that `true` or "1,5" is an error and never a guess.
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Integer = Annotated[int, Field(strict=True)]
Flag = Annotated[bool, Field(strict=True)]


def _written_date(value: object) -> object:
    """Pydantic alone would take a number for seconds since 1970."""
    if isinstance(value, date) or (isinstance(value, str) and _YEAR_MONTH_DAY.fullmatch(value)):
        return value
    raise ValueError("Input should be a date, written YYYY-MM-DD")


Date = Annotated[
    date, Field(ge=date(1900, 1, 1), le=date(9997, 12, 31)), BeforeValidator(_written_date)
]
DateList = Annotated[list[Date], Field(max_length=4000)]


class Input(BaseModel):
    """Part of a request. A misspelt field is refused, since ignoring it would change the plan."""

    model_config = ConfigDict(extra="forbid", validate_by_name=True, serialize_by_alias=True)


class Output(BaseModel):
    """Part of a response. Unknown fields are ignored, so old clients can read new servers."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True, allow_inf_nan=False)
