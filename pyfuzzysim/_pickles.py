"""Pickles that open in every later release, wherever the code has moved to.

Public classes and functions pickle under their public names. Private parts go through `restore`,
under names of their own that never change.
"""

import copyreg
import dataclasses
import sys
import types
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from pyfuzzysim.simulation.copula import Copula
from pyfuzzysim.simulation.distributions.families import FAMILIES, Family, Placed
from pyfuzzysim.simulation.distributions.kinds import (
    PROBES,
    Constant,
    NamedDistribution,
    Observed,
    SciPyDistribution,
)
from pyfuzzysim.simulation.kernel import Distributions
from pyfuzzysim.simulation.mixture import Mixture
from pyfuzzysim.simulation.published import PublishedModel

_PARTS: dict[str, Any] = {
    "Constant": Constant,
    "Copula": Copula,
    "Laws": Distributions,
    "Mixture": Mixture,
    "NamedLaw": NamedDistribution,
    "Observed": Observed,
    "Placed": Placed,
    "PublishedModel": PublishedModel,
    "SciPyLaw": SciPyDistribution,
    "_family_named": FAMILIES.__getitem__,
}
# The modules that 0.1.0 and 0.2.0 wrote into pickles. Any name in them is public, or is above.
_OLD_MODULES = {
    "": "notices plotting plotting.samples plotting.studies study",
    "column.": "array conversion functions number overview tables",
    "description.": (
        "approximations arithmetic characteristics comparison distances items metric robust "
        "scatter summaries"
    ),
    "files.": "reader",
    "frames.": "files files.reader trapezoids views",
    "inference.": (
        "bands distribution_tests epistemic epistemic.estimates epistemic.testing mean_tests "
        "epistemic_tests paired pairwise resampling result"
    ),
    "simulation.": "around copula families fitting from_draws kernel laws mixture model",
    "studies.": "estimators power sample_size",
}


def restore(name: str, *fields: Any) -> Any:
    """Rebuild a private part."""
    if name == "SciPyLaw":
        return SciPyDistribution.unpickled(*fields)
    return _PARTS[name](*fields)


def _reduce(name: str, part: Any) -> tuple[Any, ...]:
    if isinstance(part, Family):
        return restore, (name, part.name.casefold())
    if isinstance(part, SciPyDistribution):
        return restore, (name, part.distribution, part.quantile(PROBES).tolist())
    if isinstance(part, tuple):
        return restore, (name, *part)
    return restore, (name, *(getattr(part, each.name) for each in dataclasses.fields(part)))


def install(public: Mapping[str, Any]) -> None:
    """Give the public objects their public module, and let old pickles find all that they name."""
    for each in public.values():
        each.__module__ = "pyfuzzysim"
    for name, kind in (_PARTS | {"_family_named": Family}).items():
        copyreg.pickle(kind, partial(_reduce, name))
    paths = (
        f"pyfuzzysim.{folder}{n}" for folder, names in _OLD_MODULES.items() for n in names.split()
    )
    answer_for(paths, {**public, **_PARTS})


def answer_for(paths: Iterable[str], objects: Mapping[str, Any]) -> None:
    """Let modules that are gone, or that have lost these objects, give them to a pickle."""

    def find(name: str) -> Any:
        if name not in objects:
            raise AttributeError(name)
        return objects[name]

    for path in paths:
        vars(sys.modules.setdefault(path, types.ModuleType(path)))["__getattr__"] = find
