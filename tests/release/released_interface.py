"""Describes, as plain data, the interface that programs are written against."""

import enum
import inspect
import re
from pathlib import Path

import typer
from released_results import instances

import floodlab as fl
from floodlab._cli import app

# Results are made by floodlab alone, so their constructors are private.
BUILT_BY_USERS = (
    *(fl.Distribution, fl.Record, fl.Censor, fl.Estimator, fl.Region, fl.FitError),
    *(fl.Autocorrelated, fl.Sites, fl.QuantileCensor),
)


def arguments(function):
    """Each as [name, kind, default], with None for no default."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def _own_members(cls):
    """What floodlab defines, and not what it inherits from pandas or the standard library."""
    ours = [base for base in cls.__mro__ if base.__module__.startswith("floodlab")]
    return {name: getattr(cls, name, None) for base in ours for name in vars(base)}


def signatures():
    classes = {type(item).__name__: type(item) for item in instances()}
    found = {}
    for name, item in ({name: getattr(fl, name) for name in fl.__all__} | classes).items():
        if not isinstance(item, type) or issubclass(item, BUILT_BY_USERS):
            found[name] = arguments(item)
        if isinstance(item, type):
            for member, value in _own_members(item).items():
                if member[0] != "_" and (inspect.isfunction(value) or inspect.ismethod(value)):
                    found[f"{name}.{member}"] = arguments(value)
    return found


def attributes():
    """Of a real object of each class, with the fields of a tuple in their order."""
    found = {}
    for item in instances():
        names = {*_own_members(type(item)), *getattr(item, "__dict__", ())}
        found[type(item).__name__] = sorted(name for name in names if name[0] != "_")
        if isinstance(item, tuple):
            found[f"{type(item).__name__} in order"] = " ".join(item._fields)
    return found


def kinds():
    """The public and built-in classes that each public class derives from."""
    classes = {name: item for name in fl.__all__ if isinstance(item := getattr(fl, name), type)}
    return {
        name: sorted(
            base.__name__
            for base in cls.__mro__
            if base in classes.values() or base.__module__ in ("builtins", "collections.abc")
        )
        for name, cls in classes.items()
    }


def constants():
    enumerations = [
        item for name in fl.__all__ if isinstance(item := getattr(fl, name), enum.EnumType)
    ]
    return {f"{cls.__name__}.{member.name}": member.value for cls in enumerations for member in cls}


def commands():
    """Each argument by its place, and each option by each of its spellings."""
    root = typer.main.get_command(app)
    found = {}
    for name, command in {"": root, **root.commands}.items():
        places = iter(range(99))
        for p in command.params:
            option = p.param_type_name == "option"
            for word in [*p.opts, *p.secondary_opts] if option else [f"argument {next(places)}"]:
                found[f"floodlab {name} {word}".replace("  ", " ")] = {
                    "default": None if p.default is None else str(p.default),
                    "required": p.required,
                    "repeats": p.multiple or p.nargs == -1,
                    "flag": option and p.is_flag,
                }
    return found


def c_interface():
    """The types of each function in the installed header, and the value of each constant."""
    header = (Path(fl.cmake_dir()).parent / "include/floodlab/floodlab.h").read_text("utf-8")
    text = " ".join(re.sub(r"/\*.*?\*/|^#.*?$", "", header, flags=re.S | re.M).split())
    functions = {
        name: [result, *(re.sub(r" \w+$", "", part) for part in parts.split(", "))]
        for result, name, parts in re.findall(r"FLOODLAB_API ([^(;]+?) ?(\w+)\((.*?)\);", text)
    }
    return functions | {name: int(n) for name, n in re.findall(r"(FLOODLAB_\w+) = (-?\d+)", text)}


PARTS = {f.__name__: f for f in (signatures, attributes, kinds, constants, commands, c_interface)}
