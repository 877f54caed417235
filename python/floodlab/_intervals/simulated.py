"""The limits and predictive floods that the core finds by simulating records like the fitted."""

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._model.estimator import estimator_handle
from .._native import fitted as core
from .fitted import Fitted
from .targets import Ends, Request


def _records(fitted: Fitted, method: str | None = None) -> core.FittedRecords:
    """Reading the flows costs a fit, so an interval `method` gets them only if it needs them."""
    handle, none = estimator_handle(fitted.estimator), np.empty(0)
    records = core.FittedRecords(
        handle, fitted.parameters, fitted.sizes, none, fitted.groups, fitted.scheme
    )
    needed = method is None or (method == "pivotal" and core.pivots_need_flows(records))
    return records._replace(flows=fitted.rows()) if needed else records


def _simulation(request: Request) -> core.Simulation:
    return core.Simulation(request.replicates, request.seed, request.threads)


def _find(method: str, fitted: Fitted, request: Request, ends: Ends) -> None:
    ends.limits[:], ends.lost[:] = core.find_ends(
        _records(fitted, method), request.targets, request.level, method, _simulation(request)
    )


def pivotal(fitted: Fitted, request: Request, ends: Ends) -> None:
    """Percentiles over the parents that would have given the record's estimates."""
    _find("pivotal", fitted, request, ends)


def percentile(fitted: Fitted, request: Request, ends: Ends) -> None:
    _find("percentile", fitted, request, ends)


def members(
    method: str, fitted: Fitted, records: NDArray[np.intp], request: Request
) -> tuple[Floats, Floats]:
    """What one of those two takes percentiles of, as [parameter, record, replicate].

    With them comes the share of each record's replicates that had no solution.
    """
    chosen = records.tolist()
    return core.simulate_members(_records(fitted, method), chosen, method, _simulation(request))


def mean_chance_floods(fitted: Fitted, request: Request) -> tuple[Floats, core.Findings]:
    chances = request.chances.tolist()
    return core.mean_chance_floods(_records(fitted), chances, _simulation(request))
