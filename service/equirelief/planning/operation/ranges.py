"""What an operation's questions hand on must be fit to be sent back."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

import numpy as np
from pydantic import ValidationError

from equirelief.errors import NumbersOutOfRangeError

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def in_range(question: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Sums of absurd numbers, and dates next to the calendar's ends, are refused."""

    @wraps(question)
    def checked(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        try:
            with np.errstate(over="raise"):
                return question(*arguments, **options)
        except ValidationError as error:
            fault = error.errors()[0]
            cause = f" As worked out, '{fault['loc'][-1]}' is refused: {fault['msg']}."
        except ArithmeticError:
            cause = ""
        raise NumbersOutOfRangeError.at(
            "", f"A count, an amount or a date is out of range. Check the units and years.{cause}"
        )

    return checked
