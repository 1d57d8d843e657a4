"""Load a data set that ships with the package."""

from importlib import resources

import pandas as pd

from pyfuzzysim._utils.arguments import as_choice
from pyfuzzysim.files.reader import read_table

_NAMES = ("replicats",)


def load_dataset(name: str) -> pd.DataFrame:
    """Return a real data set, as a table with a fuzzy column. It needs no R and no network.

    Parameters
    ----------
    name : {"replicats"}
        In ``"replicats"``, 25 experts judge the chance that each of 25 published claims will
        replicate. They do so twice: before and after a discussion in their team.

    Returns
    -------
    DataFrame
        A row for each judgement, with the ``expert``, their ``team``, the ``claim``, whether it
        ``replicated``, and the ``round``. The fuzzy column ``chance`` is a triangle of the lowest,
        the best and the highest estimate, in percent.

    See Also
    --------
    make_survey, read_table

    Notes
    -----
    The repliCATS project collected the judgements at its 2019 SIPS workshop. They are taken from
    the R package aggreCAT 1.0.0, by Gould, Gray, Willcox, O'Dea, Groenewegen and Wilkinson, under
    the MIT licence (copyright 2020 Charles Gray). Experts and teams are renumbered.

    Every expert judges every claim, so tests and models need ``cluster=["expert", "claim"]``.

    Examples
    --------
    >>> fs.load_dataset("replicats").head(2)
       expert  team  claim replicated   round        chance
    0       1     2     20        yes  before  (30, 50, 75)
    1       1     2     20        yes   after  (30, 65, 75)
    """
    as_choice(name, "name", _NAMES)
    with (resources.files("pyfuzzysim.files.datasets") / f"{name}.csv").open("rb") as file:
        table = read_table(file)
    table["round"] = pd.Categorical(table["round"], ["before", "after"])
    return table
