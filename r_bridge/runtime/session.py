"""Start R on first use, and call our R functions one at a time, from any thread."""

import contextvars
import functools
import locale
import os
import signal
import sys
import threading
import warnings
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from pyfuzzysim._utils.randomness import is_in_study
from pyfuzzysim._utils.warning import warn_caller
from pyfuzzysim.studies.calling import ExitError
from r_bridge.errors import RError, RUnavailableError, RWarning
from r_bridge.runtime import discovery, environment
from r_bridge.runtime.discovery import ON_WINDOWS

_OF_THE_R_PACKAGE = ("session", "converters", "samples", "from_r")
_OF_THE_BRIDGE = ("guest", "curves", "storage", "procedures", "calling", "functions")
_SCRIPTS = [
    *(environment.R_PACKAGE / "R" / f"{name}.R" for name in _OF_THE_R_PACKAGE),
    *(environment.R_SCRIPTS / f"{name}.R" for name in _OF_THE_BRIDGE),
]
_EXCEPTIONS: dict[str, Callable[..., BaseException]] = {
    "r": RError,
    "value": ValueError,
    "type": TypeError,
    "memory": MemoryError,
    "exit": ExitError,
    "interrupt": KeyboardInterrupt,
    "package": lambda name: RUnavailableError(environment.package_problem(name)),
    "broken": lambda text: RUnavailableError(
        environment.broken_package_problem(*text.split(" ", 1))
    ),
}

_starting = threading.Lock()
# rpy2 frees an R object on whichever thread drops it, even while R is running on another. So
# the objects that we hand out end up here, and are freed during the next call.
_dropped: list[object] = []


def _users_handler() -> Any:
    """Return the handler of SIGINT, or None where Python could not put it back."""
    is_main = threading.current_thread() is threading.main_thread()
    return signal.getsignal(signal.SIGINT) if is_main else None


@contextmanager
def handler_kept() -> Iterator[None]:
    """Put the user's handler back afterwards; starting R replaces it."""
    handler = _users_handler()
    try:
        yield
    finally:
        if handler is not None:
            signal.signal(signal.SIGINT, handler)


@contextmanager
def interruptible() -> Iterator[None]:
    """Pass Ctrl-C on to R, and once R has stopped, to the user's handler.

    While R runs, Python's handlers run only inside rpy2's callbacks, which swallow what they raise.
    """
    handler = _users_handler()
    if not callable(handler):
        yield
        return
    frames = []

    def stop_r(number: int, frame: object) -> None:
        frames.append(frame)
        _ask_r_to_stop(True)

    signal.signal(signal.SIGINT, stop_r)
    try:
        yield
    except Exception:
        if not frames:  # otherwise it is only how R came to a stop
            raise
    finally:
        signal.signal(signal.SIGINT, handler)
        if frames:
            _ask_r_to_stop(False)
    if frames:
        handler(signal.SIGINT, frames[0])
        raise KeyboardInterrupt  # R's work is lost, even if that handler raises nothing


def _ask_r_to_stop(is_asked: bool) -> None:
    from rpy2.rinterface_lib.openrlib import rlib

    setattr(rlib, "UserBreak" if ON_WINDOWS else "R_interrupts_pending", int(is_asked))


def call(
    function: str,
    *arguments: object,
    packages: Sequence[str] = (),
    seed: int | None = None,
    stays_in_r: bool = False,
) -> Any:
    """Call one of our R functions. Return its value in Python's types, or as the R object."""
    with _starting:
        functions = _start()
    from rpy2.rinterface_lib.openrlib import rlock

    with rlock, interruptible():
        _dropped.clear()
        value, said = _call(functions, function, arguments, packages, seed, stays_in_r)
    if said is None:
        return value
    for message in said["warnings"]:
        warn_caller(message, RWarning)
    for line in said["printed"]:
        print(line)
    if len(said["error"]):
        kind, message = said["error"]
        raise _EXCEPTIONS[kind](message)
    return value


def has_started() -> bool:
    """Tell whether this process has called R."""
    return _start.cache_info().currsize > 0


def _call(
    functions: Any,
    function: str,
    arguments: Sequence[object],
    packages: Sequence[str],
    seed: int | None,
    stays_in_r: bool,
) -> tuple[Any, dict[str, Any] | None]:
    # A function of its own, so that its temporary R objects are freed while the lock is held.
    from r_bridge.runtime.receiving import to_python
    from r_bridge.runtime.sending import to_sexp

    passed = map(to_sexp, (list(arguments), list(packages), seed, is_in_study()))
    value, said = functions["as_guest"](functions.find(function), *passed)
    return (_handed_out if stays_in_r else to_python)(value), to_python(said)


def _handed_out(value: Any) -> Any:
    robjects = _robjects()
    with robjects.default_converter.context():
        wrapped = robjects.default_converter.rpy2py(value)
    if value.typeof != robjects.rinterface.RTYPES.NILSXP:  # Python's one NULL is never dropped
        weakref.finalize(wrapped, _dropped.append, value).atexit = False
    return wrapped


def _robjects() -> Any:
    is_first_import = "rpy2.robjects" not in sys.modules
    from rpy2 import robjects

    if is_first_import and threading.current_thread() is not threading.main_thread():
        # The import gives default rules to the importing thread alone, which would leave the
        # user's main thread with none.
        rules = contextvars.ContextVar("converter", default=robjects.default_converter)
        robjects.conversion.converter_ctx = rules
    return robjects


@functools.cache
def _start() -> Any:
    """Start R, and return a private environment with our R functions."""
    r = discovery.r_version()
    problem = environment.version_problem(r, environment.python_version_of("rpy2-rinterface"))
    if problem or r is None:
        raise RUnavailableError(problem)
    library_path = os.environ.get("LD_LIBRARY_PATH")
    own_locale = locale.setlocale(locale.LC_ALL)
    try:
        # rpy2 remarks on R's variables, and on being started outside the main thread.
        with warnings.catch_warnings(action="ignore", category=UserWarning), handler_kept():
            from rpy2 import rinterface
            from rpy2.rinterface_lib import embedded
            from rpy2.rinterface_lib.openrlib import rlock

            if not embedded.isinitialized():
                # A saved workspace would bring its objects, and its random seed.
                embedded.set_initoptions((*embedded.get_initoptions(), "--no-restore"))
            rinterface.initr()
    except Exception as error:  # cffi and rpy2 raise many kinds for a library that will not load
        problem = environment.libraries(str(discovery.rscript()), ()).start_problem
        raise RUnavailableError(problem or environment.load_problem(r, str(error))) from error
    finally:
        locale.setlocale(locale.LC_ALL, own_locale)  # R sets the whole process's
        # R's value is of no use to this process, and would make child Pythons, such as
        # joblib's workers, load the system's libpython in place of their own.
        os.environ.pop("LD_LIBRARY_PATH", None)
        os.environ.update({} if library_path is None else {"LD_LIBRARY_PATH": library_path})

    base = rinterface.baseenv
    with rlock:
        # Under base, not the global environment, so that users' definitions cannot mask R's.
        functions = base["new.env"](parent=base)
        for script in _SCRIPTS:
            base["sys.source"](str(script), functions)
    return functions
