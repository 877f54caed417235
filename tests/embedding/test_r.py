"""Installs the R package, and compares its results with Python's."""

import re
import shutil

import numpy as np
import pytest
from building import FLOWS, ROOT, design_floods, labelled_numbers, manual_example, output, run, tool

import floodlab as fl

pytestmark = [pytest.mark.any_cpu, pytest.mark.slow]
PRELUDE = """
library(floodlab)
flows <- scan("stdin", quiet = TRUE)
show <- function(label, values) cat(label, sprintf("%.17g", unlist(values)), "\\n")
"""


@pytest.fixture(scope="module")
def rscript(install, tmp_path_factory):
    folder = tmp_path_factory.mktemp("r")
    source = shutil.copytree(ROOT / "r", folder / "source")
    quick = ["--no-byte-compile", "--no-test-load", "--no-docs"]
    tool("pkg-config")
    output(tool("R"), "CMD", "INSTALL", *quick, "-l", folder, source, **install.environment)

    def printed(script):
        (folder / "script.R").write_text(script, "utf-8")
        flows = map(float.hex, FLOWS)  # R can misround a decimal
        result = run("Rscript", "--vanilla", folder / "script.R", flows=flows, R_LIBS=str(folder))
        assert (result.returncode, result.stderr) == (0, "")
        return result.stdout

    return printed


def test_the_package_has_the_library_s_version():
    description = (ROOT / "r/DESCRIPTION").read_text("utf-8")
    assert fl.__version__.startswith(re.search(r"^Version: (.*)", description, re.M)[1])


def test_the_example_matches_python_to_the_bit(rscript):
    assert labelled_numbers(rscript((ROOT / "examples/floods.R").read_text())) == design_floods()


def test_the_manual_s_example(rscript):
    assert "return_period estimate" in rscript(manual_example("r"))


def test_settings_reach_the_library(rscript):
    found = rscript(f"""{PRELUDE}
        show("fixed", coef(fit(flows, "gev", "ml", fixed = c(k = -0.2))))
        show("option", coef(fit(flows, "gev", "lh", options = list(eta = 3L))))
        show("choice", coef(fit(round(flows), "gev", "mps", options = list(ties = "share"))))
        show("missing", return_level(fit(c(NA, as.integer(flows))), c(10, 100), 2.5))
        show("limits", interval(fit(flows, "gumbel", "ml"), c(10, 100), 0.8)[3:4])
        saved <- serialize(prediction(flows, censor = list(below = 90)), NULL)
        show("saved", predictive_level(unserialize(saved), c(10, 100)))
    """)
    limits = fl.fit(FLOWS, "gumbel", "ml").interval([10, 100], 0.8)
    expected = {
        "fixed": fl.fit(FLOWS, "gev", "ml", fixed={"k": -0.2}).params.values(),
        "option": fl.fit(FLOWS, "gev", "lh", eta=3).params.values(),
        "choice": fl.fit(FLOWS.round(), "gev", "mps", ties="share").params.values(),
        "missing": fl.fit(np.trunc(FLOWS)).return_level([10, 100], 2.5),
        "limits": [*limits.lower, *limits.upper],
        "saved": fl.predict(FLOWS, censor=fl.Censor(below=90)).predictive_level([10, 100]),
    }
    assert labelled_numbers(found) == {label: list(values) for label, values in expected.items()}


COMPLAINTS = {
    "fit(factor(flows))": "error: flows must be a numeric vector, not of class factor",
    "fit(matrix(flows, 10))": "error: flows must be a numeric vector, not of class matrix",
    "fit(numeric())": "error: .*no_data",
    "fit(rep(5, 9))": "error: gev by lmom failed: constant",
    "fit(flows, 'nile')": "error: .*nile",
    "fit(flows, c('gev', 'glo'))": "error: dist must be one word",
    "fit(flows, censor = 90)": "error: each element of censor needs a name",
    "fit(flows, censor = c(below = 80, below = 90))": "error: each element of censor needs a name",
    "fit(flows, fixed = list(k = 1:2))": r"error: fixed\$k must be one number",
    "fit(flows, options = list(colour = 1))": "error: .*colour",
    "return_level(flows, 100)": "error: model must come from fit",
    "return_level(fit(flows), 0.5)": "error: .*return period",
    "interval(fit(flows), 100, 90)": "error: .*level",
    "fit(c(flows, -999))": "warning: an observed flow lies outside",
    "fit(c(flows, -1), 'gumbel')": "warning: -1 was taken as a flow",
    "fit(c(flows, 0), 'gumbel')": "warning: zero flows",
    "fit(flows[1:5], 'gumbel')": "warning: 5 flows say little",
    "interval(fit(c(flows, 1e4, 1e5), 'gev', 'ml'), 1e6)": "warning: a limit is infinite",
}


def test_bad_input_is_refused_and_doubts_are_warnings(rscript):
    say = "function(e) writeLines(paste0('{}: ', conditionMessage(e)))".format
    handlers = f"error = {say('error')}, floodlab_warning = {say('warning')}"
    calls = "".join(f"tryCatch({call}, {handlers})\n" for call in COMPLAINTS)
    lines = rscript(PRELUDE + calls).splitlines()
    for line, pattern in zip(lines, COMPLAINTS.values(), strict=True):
        assert re.match(pattern, line)
