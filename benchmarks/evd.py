"""R's evd, the fastest peer at GEV maximum likelihood."""

import shutil
import subprocess

import numpy as np

# Prints the least seconds a fit. Standard errors are left out, to evd's advantage.
SCRIPT = """
flows <- as.matrix(read.table(file("stdin")))
fit <- function(x) evd::fgev(x, nsloc = {covariate}, std.err = FALSE)
once <- function() system.time(apply(flows, 1, fit))[["elapsed"]]
cat(min(replicate(5, once())) / nrow(flows))
"""


def seconds_for_fgev(flows: np.ndarray, trend: bool = False) -> float | None:
    """None without Rscript and its package evd (Debian's r-cran-evd)."""
    if shutil.which("Rscript") is None:
        return None
    table = "\n".join(" ".join(map(repr, row)) for row in flows.tolist())
    covariate = "seq(-1, 1, length.out = ncol(flows))" if trend else "NULL"
    script = ";".join(SCRIPT.format(covariate=covariate).strip().splitlines())
    done = subprocess.run(["Rscript", "-e", script], input=table, capture_output=True, text=True)
    return float(done.stdout) if done.returncode == 0 else None
