"""
How do I run a long study on Dask, and resume it?
=================================================

The table is the same on any cluster. With a ``checkpoint`` folder, the same call goes on from
where an earlier one stopped. The model is made-up.
"""

# %%
import tempfile

import joblib
from dask.distributed import Client

import pyfuzzysim as fs

model = fs.RandomLRFI("N(0, 1)", "U(0, 1)", "U(0, 1)", "U(0, 2)", "Exp(1)")
study = {"n": [20, 80], "shift": [0, 0.2, 0.4, 0.6, 0.8], "test": "two_sample", "knots": 0}
study |= {"replications": 200, "n_resamples": 199, "progress": False, "rng": 1}

# For a real cluster, give Client its scheduler's address.
on_loopback = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}

with tempfile.TemporaryDirectory() as folder:
    with Client(processes=False, **on_loopback), joblib.parallel_config(backend="dask"):
        table = fs.power_study(model, n_jobs=-1, checkpoint=folder, **study)
    again = fs.power_study(model, checkpoint=folder, **study)  # only reads the folder

print("The same table:", table.equals(again))
fs.plot_study(table)
