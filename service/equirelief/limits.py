"""Limits on the size of a request. Each is an ``EQUIRELIEF_*`` environment variable."""

from typing import Self

from pydantic import Field, PositiveInt, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from equirelief.errors import EquiReliefError

MEGABYTE = 2**20


class EnvironmentSettings(BaseSettings):
    """A group of settings. Each part of the service declares its own."""

    model_config = SettingsConfigDict(
        env_prefix="EQUIRELIEF_", env_ignore_empty=True, frozen=True, allow_inf_nan=False
    )

    @classmethod
    def load(cls) -> Self:
        """Read the environment. An error names the variable but not its value: it may be secret."""
        try:
            return cls()
        except ValidationError as error:
            faults = [
                f"EQUIRELIEF_{str(fault['loc'][0]).upper()}: "
                + fault["msg"].removeprefix("Value error, ")
                for fault in error.errors()
            ]
            raise EquiReliefError("; ".join(faults)) from None


class Limits(EnvironmentSettings):
    """What any one request may hold."""

    max_districts: PositiveInt = Field(default=200_000, description="Districts in one request.")
    max_body_mb: PositiveInt = Field(default=64, description="Size of a request body, in MB.")

    @property
    def max_body_bytes(self) -> int:
        return self.max_body_mb * MEGABYTE
