"""Two slips that move Phien and Fang's censored biases the right way, but do not reproduce them."""

import math
from collections.abc import Callable

import numpy as np

from .. import GEV, Censor, fit_many
from .._base.arrays import Floats
from .cells import Cell, agrees
from .estimates import Run, bias_and_rmse


def _stray_zero(samples: Floats, _: Censor) -> Floats:
    return np.pad(samples, [(0, 0), (0, 1)])


def _one_short(samples: Floats, censor: Censor) -> Floats:
    flows = np.sort(samples)
    flows[flows[:, 0] < (censor.below or -math.inf), 0] = math.nan
    return flows


# By the side that is not censored.
_SLIPS: dict[str, tuple[str, Callable[[Floats, Censor], Floats]]] = {
    "p": ("on the right, a stray flow of zero in each sample", _stray_zero),
    "q": ("on the left, counting one censored value too few", _one_short),
}


def findings(run: Run, parent: GEV, cells: list[Cell], replicates: int) -> list[str]:
    """How many of Table 4's cells each slip gives."""
    found = []
    for whole, (slip, spoil) in _SLIPS.items():
        block = [
            cell.printed
            for cell in cells
            if cell.printed.table == "4" and not (cell.printed[whole] or cell.printed.misprint)
        ]
        given = signs = 0
        for n, p, q in sorted({(cell["N"], cell["p"], cell["q"]) for cell in block}):
            censor = Censor(below=parent.ppf(p)) if p else Censor(above=parent.ppf(1 - q))
            samples = spoil(run.draw(parent, n, replicates, (n,)), censor)
            fits = fit_many(samples, "gev", "ml", censor, threads=run.threads)
            for cell in (cell for cell in block if (cell["N"], cell["p"], cell["q"]) == (n, p, q)):
                period = int(cell["statistic"].rpartition("x")[2])
                ratios = fits.return_level(period) / parent.return_level(period)
                bias = bias_and_rmse(100 * (1 - ratios))["bias"]
                given += agrees(cell, bias, replicates)
                signs += bias.value * cell.value > 0
        found.append(
            f"With censoring {slip} gives the sign of {signs} of Table 4's {len(block)} biases, "
            f"and the value of {given}. It misses others from the same program, so it is not "
            "counted as an explanation."
        )
    return found
