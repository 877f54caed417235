"""What takes the place of a user's function in a study that was read from a file."""

import dataclasses
from typing import Any, NoReturn

from .._base.errors import DataError


@dataclasses.dataclass(frozen=True)
class NamedFunction:
    """Stands for a user's function, of which a file holds only the name."""

    name: str

    def __call__(self, *_: object) -> NoReturn:
        raise DataError(f"the function {self.name} is not stored in files")


def function_name(function: Any) -> str:
    if isinstance(function, NamedFunction):
        return function.name
    if dataclasses.is_dataclass(function):
        return repr(function)
    function = getattr(function, "func", function)  # a functools.partial
    return str(getattr(function, "__qualname__", type(function).__qualname__))
