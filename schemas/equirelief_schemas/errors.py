"""Errors, as RFC 9457 problem documents."""

from pydantic import Field

from equirelief_schemas.base import Output


class FieldError(Output):
    """One cause of an error."""

    pointer: str = Field(
        description="JSON Pointer into the request body; empty for the request as a whole.",
        examples=["/districts/3/cost"],
    )
    detail: str = Field(description="What is wrong there.")


class ProblemDocument(Output):
    """Why a request was not answered."""

    type: str = Field("about:blank", description="Always `about:blank`; programs read `code`.")
    title: str = Field(description="The HTTP status in words.")
    status: int = Field(description="The HTTP status.")
    code: str = Field(description="Stable name of the error.", examples=["invalid_request"])
    detail: str = Field(description="The cause, in plain words.")
    errors: list[FieldError] = Field(description="The fields at fault, up to 50.")
