import contextlib

import joblib
import pytest


@pytest.fixture
def on_dask():
    """Give a context in which joblib's work runs on a Dask cluster of two workers."""
    from dask.distributed import Client, LocalCluster

    # Port 0 is any free one. Dask would take 8787, which a test beside this one may hold.
    ports = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}

    @contextlib.contextmanager
    def cluster_of(processes):
        options = {"n_workers": 2, "threads_per_worker": 1, "processes": processes}
        with (
            LocalCluster(host="tcp://127.0.0.1", **options, **ports) as cluster,
            Client(cluster),
            joblib.parallel_config(backend="dask"),
        ):
            yield

    return cluster_of


@pytest.fixture
def r():
    """Evaluate R code with the given objects in scope, and leave nothing behind."""
    import pyfuzzysim as fs
    import r_bridge

    r_bridge.to_matrix(fs.from_trapezoids([0, 1]))  # starts R as users' first call does
    from rpy2 import rinterface, robjects

    def evaluate(code, **objects):
        scope = rinterface.baseenv["new.env"](parent=rinterface.globalenv)
        for name, value in objects.items():
            scope[name] = robjects.default_converter.py2rpy(value)
        result = rinterface.baseenv["eval"](rinterface.parse(code), scope)
        return robjects.default_converter.rpy2py(result)

    return evaluate
