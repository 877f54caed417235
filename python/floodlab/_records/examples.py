"""Records that ship with floodlab."""

from pathlib import Path

import numpy as np

from .._base.wording import unknown
from .record import Record
from .station import Station

_EXAMPLES = {"golok": ("Golok River", "6019411", "m³/s")}


def example(name: str = "golok") -> Record:
    """A real record to try things on.

    "golok" is the annual peaks of the Golok River, Malaysia (station 6019411), 1977 to 2008: data
    of the Department of Irrigation and Drainage, as published by Zakaria, Shabri and Ahmad.

    Parameters
    ----------
    name
        Only "golok" exists.

    Returns
    -------
    Record
        Its annual peaks.

    Raises
    ------
    DataError
        For an unknown name.

    Examples
    --------
    >>> fl.example("golok")
    <Record 'Golok River': 32 peaks, 1977-2008>
    """
    if name not in _EXAMPLES:
        raise unknown("example", name, _EXAMPLES)
    path = Path(__file__).parents[1] / "data" / f"{name}.csv"
    years, flows = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
    title, number, units = _EXAMPLES[name]
    record = Record(flows, years, name=title, units=units)
    record.station = Station(title, number)
    return record
