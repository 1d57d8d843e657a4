"""Hand fuzzy samples to R's packages, run their procedures, and bring their objects back.

R starts on first use. The names in ``__all__`` are the public interface, with the commands
``python -m r_bridge check`` and ``install``. Everything else is private.
"""

from pyfuzzysim._docs.filling import fill_docstrings
from pyfuzzysim._pickles import answer_for
from r_bridge.convert.incoming import from_r
from r_bridge.convert.outgoing import (
    to_array,
    to_data_frame,
    to_fuzzy_numbers,
    to_matrix,
    to_safd,
    to_simres,
)
from r_bridge.convert.storage import load_dataset, read_rds, save_rds
from r_bridge.errors import RError, RUnavailableError, RWarning
from r_bridge.procedures.calling import call
from r_bridge.procedures.epistemic import epistemic_test
from r_bridge.procedures.functions import RFunction as RFunction  # pickles name it here
from r_bridge.procedures.functions import function
from r_bridge.procedures.mean_tests import k_sample_test, one_sample_test, two_sample_test
from r_bridge.procedures.resampling import resample

__all__ = [
    "RError",
    "RUnavailableError",
    "RWarning",
    "call",
    "epistemic_test",
    "from_r",
    "function",
    "k_sample_test",
    "load_dataset",
    "one_sample_test",
    "read_rds",
    "resample",
    "save_rds",
    "to_array",
    "to_data_frame",
    "to_fuzzy_numbers",
    "to_matrix",
    "to_safd",
    "to_simres",
    "two_sample_test",
]


# Pickles name no private module, and those of 0.1.0 find what they name.
_public = {name: globals()[name] for name in __all__}
fill_docstrings(_public.values())
for _each in (*_public.values(), RFunction):
    _each.__module__ = __name__
_old = ("epistemic", "incoming", "mean_tests", "outgoing", "resampling", "storage")
answer_for((f"r_bridge.{name}" for name in _old), _public)
