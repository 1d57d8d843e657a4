"""Make an R function into a Python one, which a study can seed and send to its workers."""

import inspect
import keyword
import os
import re
import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import Seed
from pyfuzzysim._utils.arguments import as_choice, as_generator, shown
from pyfuzzysim._utils.randomness import call_on_stream, seed_from
from pyfuzzysim.description.approximations import APPROXIMATIONS
from pyfuzzysim.files.r.objects import Reading
from pyfuzzysim.frames import is_sample
from pyfuzzysim.studies.fingerprint import digest
from r_bridge.procedures.calling import as_seed, brought_back, call, matched
from r_bridge.procedures.sending import Form, Sender
from r_bridge.runtime import session
from r_bridge.runtime.environment import PACKAGES

# These are the options of `call`, and not of the R function.
_OF_THE_BRIDGE = ("approximation", "by", "alphas")
_FORMS: dict[str, Form] = {"fuzzy_numbers": "list", "matrix": "matrix", "array": "array"}


def function(
    name: str,
    *,
    source: str | os.PathLike[str] | None = None,
    form: str | None = None,
    **fixed: Any,
) -> Any:
    """Return an R function as a Python one, such as a method for `pyfuzzysim.study`.

    The result takes the R function's arguments, and ``rng``, from which it seeds R. It holds the
    text of the script as it is now, so it pickles and runs on any worker that has R.

    Parameters
    ----------
    name : str
        A function that `source` defines, one in R's workspace, or ``"package::name"``. It is
        looked up, never evaluated.
    source : path, optional
        An R script. It is run now, and once on each worker, in an environment of its own.
    form : {"fuzzy_numbers", "matrix", "array"}, optional
        How your function takes and returns samples: as lists of FuzzyNumbers objects, which is the
        default; as matrices with a row of four ends for each trapezoid; or as FuzzyStatTra's arrays
        of cuts. An R function with an argument called ``form`` needs a wrapper.
    **fixed
        Arguments for every call. ``conf_level=`` stands for R's ``conf.level``. ``approximation``,
        ``by`` and ``alphas`` are those of `call`.

    Returns
    -------
    callable
        It converts as `call` does. Your own function gets a table that is no sample as a data
        frame. A vector of length one comes back as a scalar, a factor as its labels, and a named
        list as a dict. In the matrix and array forms, a list of samples with no names comes back as
        a tuple, and four values with no names, or with those of ends, as a trapezoid.

    See Also
    --------
    call, pyfuzzysim.study

    Examples
    --------
    >>> t_test = r_bridge.function("stats::t.test", mu=2)
    >>> round(t_test([1, 2, 6])["p.value"], 4)
    0.5799
    """
    parts = re.fullmatch(r"(?:([\w.]+)::)?([^\s:]+)", name) if isinstance(name, str) else None
    if parts is None or (parts[1] and source is not None):
        raise ValueError(
            "name must be a function's name, or 'package::name' where there is no source; got "
            f"{shown(name)}."
        )
    if fixed.get("approximation") is not None:
        as_choice(fixed["approximation"], "approximation", APPROXIMATIONS)
    package = parts[1] or ""
    if form is not None and package in PACKAGES:
        raise ValueError(
            f"form must be left out for {name}, whose forms are known; got {shown(form)}."
        )
    sent_as = _FORMS[as_choice("fuzzy_numbers" if form is None else form, "form", _FORMS)]
    folder = script = ""
    if source is not None:
        if not isinstance(source, str | os.PathLike) or not Path(source).expanduser().is_file():
            raise ValueError(f"source must be the path of an R script; got {shown(source)}.")
        path = Path(source).expanduser().resolve()
        script = path.read_text("utf-8-sig")
        folder = str(path.parent)
    elif not package:
        script = session.call("script_for", name).item()
    found = RFunction(package, parts[2], script, folder, fixed, time.time(), "", sent_as)
    inspect.signature(found)  # so that a wrong name is refused here, and not in a study
    return found


@dataclass(frozen=True, eq=False, repr=False)
class RFunction:
    """What `function` returns."""

    package: str
    name: str
    script: str
    folder: str
    fixed: dict[str, Any]
    made: float = 0.0  # when, so that R runs the script again for a later function
    state: str = ""  # of the R session that it was sent from
    form: Form = "list"

    def __call__(self, /, *arguments: Any, rng: Seed = None, **options: Any) -> Any:
        """Run the function. With no `rng` it draws from R's own stream, or a study's."""
        seed = as_seed(None) if rng is None else seed_from(as_generator(rng))
        options = self.fixed | options
        if self.package in PACKAGES:
            return call(f"{self.package}::{self.name}", *arguments, seed=seed, **options)
        approximation, by, alphas = (options.pop(key, None) for key in _OF_THE_BRIDGE)
        given = matched(arguments, options, list(self._formals))
        sent, _, _ = Sender(self.package, self.name, approximation, by, False, self.form).all(given)
        names = tuple(key for key, _ in given)
        value = session.call(
            "call_own", *self._place, sent, names, self.state, seed=seed, stays_in_r=True
        )
        reading = Reading(self.name, alphas, None, False, "raise")
        found = brought_back(value, reading, has_ends=self.form != "list")
        # A study gives a method the parts of a tuple as its arguments.
        are_samples = isinstance(found, list) and found and all(map(is_sample, found))
        return tuple(found) if are_samples else found

    @property
    def _place(self) -> tuple[str, str, str]:
        return digest(self.script) if self.script else "", self.package, self.name

    @cached_property
    def _formals(self) -> dict[str, bool]:
        """Whether each of R's arguments is required. Asking also loads the script here."""
        # As in a study and with a fixed seed, so that the script draws the same on every worker.
        load = partial(session.call, "load_script", self._place[0], self.script, self.folder)
        call_on_stream(np.random.default_rng, load, self.made, seed=0)
        packages = [self.package] if self.package else []
        found = session.call("own_formals", *self._place, packages=packages)
        return dict(zip(pd.Series(found["names"]), map(bool, found["is_required"]), strict=True))

    @property
    def __signature__(self) -> inspect.Signature:
        """R's arguments under Python's names, so that a study can give it factors."""
        fixed = dict(matched([], self.fixed, list(self._formals)))
        return signature_of(self._formals, fixed)

    @property
    def __name__(self) -> str:
        return self.name

    def __fingerprint__(self) -> list[Any]:
        """Return what a checkpoint knows it by. Where the script lies is no part of that."""
        parts = [self.package, self.name, self.script, self.fixed]
        return parts if self.form == "list" else [*parts, self.form]

    def __reduce__(self) -> tuple[Any, ...]:
        state = self.state
        if not state and session.has_started():
            state = session.call("session_state").item()
        place = self.package, self.name, self.script, self.folder
        return RFunction, (*place, self.fixed, self.made, state, self.form)

    def __repr__(self) -> str:
        return f"<R function {'::'.join(filter(None, [self.package, self.name]))}>"


def signature_of(formals: Mapping[str, bool], fixed: Collection[str] = ()) -> inspect.Signature:
    """Return the signature of R's arguments, each with whether it is required, and of ``rng``."""
    parameters = []
    kind: Any = inspect.Parameter.POSITIONAL_OR_KEYWORD
    may_require = True
    for formal, is_required in formals.items():
        if formal == "...":
            parameters.append(inspect.Parameter("arguments", inspect.Parameter.VAR_POSITIONAL))
            kind = inspect.Parameter.KEYWORD_ONLY
            may_require = False
        name = formal.replace(".", "_")
        name += "_" if keyword.iskeyword(name) else ""
        if formal in ("...", "rng", *fixed) or not name.isidentifier():
            continue
        # After one with a default, an argument without one is optional in R by `missing`.
        may_require = may_require and is_required
        default = inspect.Parameter.empty if may_require else None
        parameters.append(inspect.Parameter(name, kind, default=default))
    parameters.append(inspect.Parameter("rng", inspect.Parameter.KEYWORD_ONLY, default=None))
    return inspect.Signature(parameters)
