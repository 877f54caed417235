"""Writes floodlab.f90 from floodlab.h. Run it after changing that header."""

import re
import textwrap
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).parent
HEADER = HERE.parent / "cpp/include/floodlab/floodlab.h"
NUMBERS = {
    "double": "real(c_double)",
    "float": "real(c_float)",
    "int": "integer(c_int)",
    "ptrdiff_t": "integer(c_ptrdiff_t)",
    "size_t": "integer(c_size_t)",
    "uint64_t": "integer(c_int64_t)",
}
MAY_BE_NULL = {"flags"}

MODULE = """\
! floodlab's C interface for Fortran 2018. Written by fortran/generate.py: do not edit it.
!
! floodlab.h describes each procedure. Here text is an ordinary string, whose trailing blanks are
! ignored, and a null string comes back empty. An array that may be null is optional. Freeing a
! handle resets it. Indices count from 0, as in C.
module floodlab
  use, intrinsic :: iso_c_binding
  implicit none
  private :: to_c, from_c

{declarations}

contains

{procedures}

  pure function to_c(text)
    character(*), intent(in) :: text
    character(len_trim(text) + 1, c_char) :: to_c
    to_c = trim(text) // c_null_char
  end function

  function from_c(address) result(text)
    type(c_ptr), intent(in) :: address
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    interface
      integer(c_size_t) function strlen(text) bind(c)
        import
        type(c_ptr), value :: text
      end function
    end interface
    text = ""
    if (.not. c_associated(address)) return
    call c_f_pointer(address, letters, [strlen(address)])
    text = transfer(letters, repeat(" ", size(letters)))
  end function
end module floodlab
"""


class Argument(NamedTuple):
    """How Fortran's callers see an argument, how C sees it, and what is passed between them."""

    name: str
    outer: str
    inner: str
    passed: str


def argument(declaration: str, freed: bool) -> Argument:
    """Translates one parameter of a C function."""
    const, kind, stars, name = re.findall(r"^(const )?(\w+)(\**) (\w+)$", declaration)[0]
    if kind == "char" and const and stars == "*":
        inner = f"character(kind=c_char), intent(in) :: {name}(*)"
        return Argument(name, f"character(*), intent(in) :: {name}", inner, f"to_c({name})")
    if kind.startswith("floodlab_"):
        intent = "out" if stars == "**" else "inout" if freed else "in"
        inner = f"type(c_ptr), {'intent(out)' if stars == '**' else 'value'} :: {name}"
        return Argument(name, f"type({kind}), intent({intent}) :: {name}", inner, f"{name}%address")
    if not stars:
        number = NUMBERS[kind]
        return Argument(name, f"{number}, intent(in) :: {name}", f"{number}, value :: {name}", name)
    optional = ", optional" if name in MAY_BE_NULL else ""
    array = f"{NUMBERS[kind]}, intent({'in' if const else 'out'}){optional} :: {name}(*)"
    return Argument(name, array, array, name)


def procedure(result: str, name: str, parameters: str) -> str:
    """A Fortran procedure that converts its arguments and calls the C function of its name."""
    frees = name.endswith("_free")
    arguments = [argument(part, frees) for part in parameters.split(", ") if part != "void"]
    names = ", ".join(each.name for each in arguments)
    call = f"c_{name}({', '.join(each.passed for each in arguments)})"
    if result == "void":
        unit, suffix, outer, inner, body = "subroutine", "", [], [], [f"call {call}"]
    elif result == "const char*":
        unit, suffix, body = "function", " result(text)", [f"text = from_c({call})"]
        outer, inner = ["character(:), allocatable :: text"], ["type(c_ptr) :: text"]
    else:
        unit, suffix, body = "function", " result(status)", [f"status = {call}"]
        outer = inner = [f"{NUMBERS[result]} :: status"]
    if frees:
        body.append(f"{arguments[0].passed} = c_null_ptr")
    lines = [
        (1, f"{unit} {name}({names}){suffix}"),
        *((2, line) for line in [*(each.outer for each in arguments), *outer, "interface"]),
        (3, f'{unit} c_{name}({names}){suffix} bind(c, name="{name}")'),
        *((4, line) for line in ["import", *(each.inner for each in arguments), *inner]),
        (3, f"end {unit}"),
        *((2, line) for line in ["end interface", *body]),
        (1, f"end {unit}"),
    ]
    return "\n".join(continued(line, "  " * depth) for depth, line in lines)


def continued(line: str, indent: str) -> str:
    """Breaks a long statement at its spaces."""
    parts = textwrap.wrap(line, 98, initial_indent=indent, subsequent_indent=indent + "    ")
    return " &\n".join(parts)


def module() -> str:
    """The whole of floodlab.f90."""
    code = re.sub(r"/\*.*?\*/|^#.*?$", "", HEADER.read_text("utf-8"), flags=re.S | re.M)
    code = " ".join(code.split())
    declarations = [
        f"  integer(c_int), parameter :: {name} = {value}"
        for name, value in re.findall(r"(FLOODLAB_\w+) = (-?\d+)", code)
    ]
    declarations += [
        f"\n  type :: {name}\n    type(c_ptr) :: address = c_null_ptr\n  end type"
        for name in re.findall(r"typedef struct (\w+)", code)
    ]
    functions = re.findall(r"FLOODLAB_API ([^(;]+?) (\w+)\( ?(.*?)\);", code)
    return MODULE.format(
        declarations="\n".join(declarations),
        procedures="\n\n".join(procedure(*function) for function in functions),
    )


if __name__ == "__main__":
    (HERE / "floodlab.f90").write_text(module(), "utf-8")
