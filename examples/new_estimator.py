"""From a new estimator and a mixed parent to a paper's figure and table, on a Dask cluster.

It writes errors.pdf, errors.tex and study.json in the current folder. An argument sets the number
of replicates. Dask comes with `pip install "floodlab[grids]"`.
"""

import sys

from distributed import Client, LocalCluster

import floodlab as fl


def shrunk(samples, context):
    """Pulls the GEV's floods towards the Gumbel's, the more so the shorter the record."""
    gev, gumbel = (
        fl.fit_many(samples, dist, threads=context.threads).return_level(context.return_periods)
        for dist in ("gev", "gumbel")
    )
    weight = samples.shape[1] / (samples.shape[1] + 20)
    return weight * gev + (1 - weight) * gumbel


PARENTS = {
    "GEV": fl.GEV(100, 30, -0.1),
    "5% storms": fl.Mixture([fl.Gumbel(100, 30), fl.Gumbel(200, 70)], [0.95, 0.05]),
}
ESTIMATORS = {"GEV": fl.Estimator("gev"), "Gumbel": fl.Estimator("gumbel"), "shrunk": shrunk}

if __name__ == "__main__":
    replicates = int(sys.argv[1]) if len(sys.argv) > 1 else 50_000
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        Client(cluster) as client,
    ):
        study = fl.simulate(
            PARENTS,
            [15, 25, 40, 60, 100],
            ESTIMATORS,
            return_periods=100,
            replicates=replicates,
            seed=1,
            executor=client,
        )
    study.save("study.json")
    study.plot_panels(["relative_bias", "relative_rmse", "exceedance_rate"]).savefig("errors.pdf")
    study.to_latex(["relative_rmse", "quantile_loss"], "errors.tex", caption="The 100-year flood.")
    print(
        study.compare("shrunk", "GEV")[["parent", "n", "rmse_difference", "rmse_difference_mcse"]]
    )
