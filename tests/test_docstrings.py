"""Every public call is documented in NumPy's style, with an example that runs."""

import doctest
import inspect
import re

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import floodlab as fl

pytestmark = [pytest.mark.any_cpu, pytest.mark.slow]


def public_calls():
    """By name. A method that several classes inherit comes once."""
    calls = {}
    for item in (getattr(fl, name) for name in fl.__all__):
        calls[item.__qualname__] = item
        for name, method in inspect.getmembers(item, inspect.isroutine):
            own = (getattr(method, "__module__", None) or "").startswith("floodlab")
            if own and not name.startswith("_"):
                calls[method.__qualname__] = method
    return calls


CALLS = public_calls()
FUNCTIONS = [name for name, call in CALLS.items() if inspect.isroutine(call)]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_names_its_arguments_and_has_an_example(name):
    text = inspect.getdoc(CALLS[name])
    assert "\nExamples\n--------\n>>> " in text
    section = text.partition("\nParameters\n")[2].split("\n\n")[0]
    named = set(re.findall(r"\w+", " ".join(re.findall(r"^\S.*", section, re.M))))
    assert set(inspect.signature(CALLS[name]).parameters) - {"self"} <= named


@pytest.mark.parametrize("name", [name for name in CALLS if ">>>" in (CALLS[name].__doc__ or "")])
def test_examples_give_what_they_show(name, tmp_path, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(
        inspect.getdoc(CALLS[name]), {"fl": fl, "np": np, "pd": pd}, name, None, 0
    )
    outcome = doctest.DocTestRunner(verbose=False).run(example)
    plt.close("all")
    assert outcome.attempted
    assert not outcome.failed
