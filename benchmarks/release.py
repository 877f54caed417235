"""Runs this package's functions under another installation of floodlab, such as the release."""

import contextlib
import os
import pickle
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

VARIABLE = "FLOODLAB_RELEASE_PYTHON"
Caller = Callable[..., Any]


@contextlib.contextmanager
def release() -> Iterator[Caller]:
    """Gives `call(function, *arguments)`, which runs in the Python that the variable names."""
    if VARIABLE not in os.environ:
        raise SystemExit(f"set {VARIABLE} to a Python in which the release is installed")
    root = Path(__file__).parents[1]
    with subprocess.Popen(
        [os.environ[VARIABLE], "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        cwd=root,
        env=os.environ | {"PYTHONPATH": str(root)},
    ) as worker:
        requests, answers = worker.stdin, worker.stdout
        assert requests
        assert answers

        def call(function: Callable[..., Any], *arguments: Any) -> Any:
            pickle.dump((function, arguments), requests)
            requests.flush()
            return pickle.load(answers)

        if pickle.load(answers) == _installation():
            raise SystemExit(f"{VARIABLE} imports the same floodlab as this Python")
        yield call


def _installation() -> Path:
    import floodlab

    return Path(floodlab.__file__).resolve()


def _serve() -> None:
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    warnings.simplefilter("ignore")
    answer: Any = _installation()
    with contextlib.suppress(EOFError):
        while True:
            pickle.dump(answer, answers)
            answers.flush()
            function, arguments = pickle.load(sys.stdin.buffer)
            answer = function(*arguments)


if __name__ == "__main__":
    _serve()
