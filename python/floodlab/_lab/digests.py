"""A digest of a user's function, with the values and the other functions that it uses.

Equal digests show that it has not been changed. Unequal ones only call for a closer look, so it
does no harm to take in too much.
"""

import copyreg
import dis
import functools
import hashlib
import importlib.util
import pickle
import site
import sys
import sysconfig
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .design import Design

# Code with these names, or one that starts with "read", may depend on more than can be seen in it.
_OUTSIDE = {"open", "load", "loadtxt", "genfromtxt", "fromfile", "open_dataset", "environ"}
_OUTSIDE |= {"getenv", "globals", "eval", "exec", "import_module", "__import__", "modules"}
_OUTSIDE |= {"subprocess", "system"}
_BOOKKEEPING = {"__dict__", "__weakref__", "__doc__", "_abc_impl", "__slotnames__"}
_BOOKKEEPING |= {"__dataclass_fields__", "__dataclass_params__", "__annotations__"}


class _UnreadableError(Exception):
    pass


@functools.cache
def _libraries() -> tuple[str, ...]:
    folders = [sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")]
    folders += [*site.getsitepackages(), site.getusersitepackages(), str(Path(__file__).parents[1])]
    return (*(str(Path(folder, "_"))[:-1] for folder in folders), "<frozen", "built-in", "frozen")


def _is_installed(module: str | None) -> bool:
    """Whether it is a library's, which its version stands for."""
    if not module or (top := module.partition(".")[0]) == "__main__":
        return False
    try:
        spec = importlib.util.find_spec(top)
    except ValueError:
        return False
    places = [spec.origin or "", *(spec.submodule_search_locations or ())] if spec else []
    return any(place.startswith(_libraries()) for place in places)


def _release(module: str) -> str:
    """A new floodlab is met by comparing estimates, so its version is left out."""
    top = module.partition(".")[0]
    version = "" if top == "floodlab" else getattr(sys.modules.get(top), "__version__", "")
    return f"{module} {version}"


def _nested(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _nested(constant)


def _cell(cell: types.CellType) -> list[object]:
    try:
        return [cell.cell_contents]
    except ValueError:  # not yet assigned
        return []


def _function_parts(function: types.FunctionType) -> list[Any]:
    bound = [
        function.__defaults__,
        function.__kwdefaults__,
        *map(_cell, function.__closure__ or ()),
    ]
    code, scope = function.__code__, function.__globals__
    if _is_installed(module := scope.get("__name__")):
        # A library's decorator holds the user's function in its closure.
        return [_release(str(module)), code.co_qualname, bound if code.co_freevars else None]
    names = sorted({name for part in _nested(code) for name in part.co_names})
    steps = (step for part in _nested(code) for step in dis.get_instructions(part))
    imported = [step.argval for step in steps if step.opname == "IMPORT_NAME"]
    if any(name in _OUTSIDE or name.startswith("read") for name in names):
        raise _UnreadableError
    if not all(map(_is_installed, imported)):
        raise _UnreadableError
    return [code, bound, vars(function), {name: scope[name] for name in names if name in scope}]


def _reduced(item: Any) -> list[Any]:
    """As it would be pickled, which fails for an open file, a connection or the like."""
    if "__wrapped__" in getattr(item, "__dict__", ()):
        return [type(item), vars(item)]
    registered: Any = copyreg.dispatch_table.get(type(item))
    parts = registered(item) if registered else item.__reduce_ex__(4)
    if isinstance(parts, str):
        if not _is_installed(getattr(item, "__module__", None) or type(item).__module__):
            raise _UnreadableError
        return [pickle.dumps(item)]
    return [type(item), *(list(part) if isinstance(part, Iterator) else part for part in parts)]


def _parts(item: Any) -> list[Any]:
    """What a value is made of."""
    if type(item) in (list, tuple):
        return list(item)
    if type(item) in (dict, types.MappingProxyType):
        return [part for pair in item.items() for part in pair]
    if type(item) in (set, frozenset):
        return sorted(map(_digest, item))
    if type(item) is np.ndarray:
        return [
            str(item.dtype),
            item.shape,
            item.tolist() if item.dtype.hasobject else item.tobytes(),
        ]
    match item:
        case types.FunctionType():
            return _function_parts(item)
        case types.CodeType():
            variables = item.co_varnames, item.co_argcount, item.co_kwonlyargcount
            return [item.co_code, item.co_exceptiontable, item.co_consts, item.co_names, variables]
        case types.ModuleType() if _is_installed(item.__name__):
            return [_release(item.__name__)]
        case types.ModuleType() if str(getattr(item, "__file__", "")).endswith(".py"):
            return [{name: value for name, value in vars(item).items() if name[:2] != "__"}]
        case type() if _is_installed(item.__module__):
            return [_release(item.__module__), item.__qualname__]
        case type():
            return [item.__bases__, {k: v for k, v in vars(item).items() if k not in _BOOKKEEPING}]
        case np.random.RandomState() if item is vars(np.random.mtrand)["_rand"]:
            return []  # the global one, which each of SciPy's distributions holds
        case types.MethodType():
            return [item.__func__, item.__self__]
        case staticmethod() | classmethod():
            return [item.__func__]
        case property():
            return [item.fget]
        case functools.cached_property():
            return [item.func]
    return _reduced(item)


def _digest(root: object) -> str:
    found, pending = hashlib.sha256(), [root]
    seen: dict[int, tuple[int, object]] = {}  # which keeps each alive, so that no id is reused
    while pending:
        item = pending.pop()
        if type(item) is bytes:
            found.update(b"bytes %d:" % len(item) + item)
        elif item is None or item is ... or type(item) in (bool, int, float, complex, str):
            found.update(f"{item!a},".encode())
        elif id(item) in seen:
            found.update(b"again %d," % seen[id(item)][0])
        else:
            if type(item) is not tuple:  # equal ones are shared or not, as it happens
                seen[id(item)] = len(seen), item
            pending += (parts := _parts(item))
            found.update(f"{type(item).__name__} {len(parts)}:".encode())
    return found.hexdigest()


def digest(functions: object) -> str | None:
    """None if they hold or read something that cannot be looked into."""
    try:
        return _digest(functions)
    except Exception:  # an object's own __reduce__ may raise anything
        return None


def digests(design: Design) -> dict[str, str | None]:
    return {key: digest(functions) for key, functions in design.own_code().items()}
