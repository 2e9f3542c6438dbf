"""What all wire models share."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

# Strict, so that `true` or "1,5" is an error and never a guess.
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Integer = Annotated[int, Field(strict=True)]
Flag = Annotated[bool, Field(strict=True)]


class Input(BaseModel):
    """Part of a request. A misspelt field is refused, since ignoring it would change the plan."""

    model_config = ConfigDict(extra="forbid", validate_by_name=True, serialize_by_alias=True)


class Output(BaseModel):
    """Part of a response. Unknown fields are ignored, so old clients can read new servers."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True, allow_inf_nan=False)
