"""Work that both this floodlab and the release can do. It uses only released names."""

import numpy as np

import floodlab as fl


def likelihood_fits(flows, family, method, censor):
    fits = fl.fit_many(flows, family, method, fl.Censor(**censor), threads=1)
    arrays = {name: np.asarray(getattr(fits, name)) for name in ("status", "flags", "cov", "loglik")}
    return arrays | {"parameters": np.column_stack(list(fits.params.values()))}
