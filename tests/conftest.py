import json
import os
import warnings
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("floodlab", derandomize=True, deadline=None, database=None)
settings.load_profile("floodlab")


@pytest.fixture(scope="session")
def reference():
    """The folder of other tools' results, which is not part of the project."""
    folder = os.environ.get("FLOODLAB_REFERENCE_DATA")
    if not folder:
        pytest.skip("FLOODLAB_REFERENCE_DATA is not set")
    assert Path(folder).is_dir(), f"FLOODLAB_REFERENCE_DATA is not a folder: {folder}"
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def r_packages(reference):
    return json.loads((reference / "r-packages.json").read_text())


@pytest.fixture(scope="session")
def pitfalls(reference):
    return json.loads((reference / "pitfalls.json").read_text())


@pytest.fixture(scope="session")
def paper_fits():
    """Exact fits by the papers' estimators, from an independent implementation."""
    folder = Path(__file__).parent / "data"
    return {
        name: json.loads((folder / f"fits-{name}.json").read_text())
        for name in ("gev-gumbel-lp3-tcev", "loggumbel-gpa")
    }


@pytest.fixture
def command(capsys):
    """Runs the floodlab command, and gives its exit code, output and messages."""
    from floodlab._cli import main

    def run(*arguments):
        # A command prints its warnings plainly, so any that Python sees is a fault.
        with warnings.catch_warnings(action="error"), pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return stopped.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def recent_scipy():
    """For the tests that check against functions which the lowest supported SciPy lacks."""
    pytest.importorskip("scipy", minversion="1.15")
