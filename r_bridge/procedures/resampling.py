"""FuzzyResampling's resampling methods."""

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import Sample
from pyfuzzysim._utils.arguments import as_count
from pyfuzzysim._utils.limits import check_rows
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.description.approximations import Approximation
from pyfuzzysim.files.headers.tables import table_to_cuts
from pyfuzzysim.frames import END_NAMES, Ends, Source, check_size, to_cuts
from pyfuzzysim.inference.resample import drawn_frame
from pyfuzzysim.resampling.schemes import Method
from r_bridge.convert.samples import as_trapezoids, r_sample
from r_bridge.procedures.calling import as_seed, r_method
from r_bridge.procedures.sending import known_fault
from r_bridge.runtime.session import call


@with_bar
def resample(
    frame: Sample,
    method: Method = "classical",
    *,
    size: int | None = None,
    approximation: Approximation | None = None,
    progress: bool = True,
    seed: int | None = None,
) -> pd.DataFrame:
    """Draw one bootstrap sample with FuzzyResampling.

    Parameters
    ----------
    $frame
    $method_resampling
        Unlike ours, R's ``"vaa"`` does not keep the value, and so it warns.
    size : int, optional
        How many numbers to draw; by default, as many as the sample has.
    $approximation
    $seed_in_r
    $progress

    Returns
    -------
    DataFrame
        Trapezoids with ids from 0. R does not say which observations it picked, so only labels
        that the whole sample shares are kept.

    See Also
    --------
    pyfuzzysim.resample

    Examples
    --------
    >>> drawn = r_bridge.resample(fs.from_trapezoids([[0, 1, 2, 8]]), "va", size=2, seed=1)
    >>> fs.characteristics(drawn)["value"].round(3).tolist()
    [2.333, 2.333]
    """
    cuts = as_trapezoids(to_cuts(frame), approximation, "frame")
    check_size(cuts, "frame", 1, "a resample")
    size = len(cuts) if size is None else as_count(size, "size", 1)
    check_rows(2 * size, f"size={size:,}")
    arguments = r_sample(cuts), r_method(method), size
    drawn = call("resample_ends", *arguments, packages=["FuzzyResampling"], seed=as_seed(seed))
    warn_unreliable(known_fault(f"FuzzyResampling::{r_method(method)}", {}))
    table = pd.DataFrame(drawn.reshape(4, size).T, columns=list(END_NAMES))
    checked = table_to_cuts(table, Ends(END_NAMES), Source("FuzzyResampling's resample"))
    return drawn_frame(checked.ends, cuts, np.zeros(size, dtype=np.intp), descends=False)
