"""Our options under R's names and rules."""

from numbers import Integral

from pyfuzzysim._utils.arguments import as_choice, as_int_if_whole, shown
from pyfuzzysim._utils.randomness import replication_generator, seed_from
from pyfuzzysim.resampling.schemes import METHODS


def r_method(method: object) -> str:
    """Return FuzzyResampling's name for a resampling method."""
    known = as_choice(method, "method", METHODS)
    return "ClassicalBootstrap" if known == "classical" else f"{known.upper()}Method"


def as_seed(seed: object) -> int | None:
    """Return a seed that R's ``set.seed`` takes as it is. Inside a study, None draws one."""
    if seed is None:
        rng = replication_generator()
        return None if rng is None else seed_from(rng)
    seed = as_int_if_whole(seed)
    rule = "seed must be None or a whole number below 2**31 in size, as R's seeds are"
    if isinstance(seed, bool) or not isinstance(seed, Integral):
        raise TypeError(f"{rule}; got {shown(seed)}.")
    if abs(int(seed)) >= 2**31:
        raise ValueError(f"{rule}; got {seed}.")
    return int(seed)
