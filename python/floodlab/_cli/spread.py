"""Lets a command take a group of options as one dataclass."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

Command = Callable[..., None]


def spreading(name: str, group: type) -> Callable[[Command], Command]:
    """A decorator that spells out the parameter `name` as the annotated fields of `group`.

    A field without a default comes first, and the others after the command's own options.
    """

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def run(**arguments: Any) -> None:
            value = group(**{field.name: arguments.pop(field.name) for field in fields})
            command(**{name: value}, **arguments)

        own = inspect.signature(command, eval_str=True).parameters.values()
        parameters = [
            *(field for field in fields if field.default is field.empty),
            *(p for p in own if p.name != name),
            *(field for field in fields if field.default is not field.empty),
        ]
        run.__annotations__ = {p.name: p.annotation for p in parameters}
        vars(run)["__signature__"] = inspect.Signature(
            [p.replace(kind=p.KEYWORD_ONLY) for p in parameters]
        )
        return run

    fields = list(inspect.signature(group, eval_str=True).parameters.values())
    return decorate
