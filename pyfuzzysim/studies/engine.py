"""Runs the batches of any study: on joblib's workers, in order, and under one progress bar."""

import copyreg
import importlib.util
import os
import platform
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence, Sized
from contextlib import ExitStack, contextmanager
from numbers import Integral
from typing import Any, NamedTuple, TypeVar

import numpy as np

from pyfuzzysim._utils.arguments import as_flag, as_generator, as_int_if_whole, shown
from pyfuzzysim._utils.batching import batches
from pyfuzzysim._utils.progress import is_watched, start_method_kept, without_bars
from pyfuzzysim.studies.replay import differing_values

_BATCHES_AT_ONCE = 64
_SECONDS_BETWEEN_LINES = 60
_Batch = TypeVar("_Batch", bound=Sized)
_Result = TypeVar("_Result")


def entropy_of(rng: object) -> list[int]:
    """Return the numbers that seed all of a study's streams."""
    return as_generator(rng).bit_generator.random_raw(4).tolist()


class _Settings(NamedTuple):
    """The state of a process that decides whether a call fails, warns or goes on."""

    process: str
    warning_filters: list[Any]
    float_errors: Any

    @classmethod
    def here(cls) -> "_Settings":
        return cls(_process(), list(warnings.filters), np.geterr())


def _process() -> str:
    return f"{platform.node()} {os.getpid()}"


@without_bars()  # also in a worker
def _run(settings: _Settings, work: Callable[..., _Result], *arguments: Any) -> _Result:
    with np.errstate(**settings.float_errors), ExitStack() as stack:
        if settings.process != _process():  # a thread has its process's filters already
            stack.enter_context(warnings.catch_warnings())
            warnings.filters[:] = settings.warning_filters  # type: ignore[index]
        return work(*arguments)


class Engine:
    """A study's workers and its bar. The length of a batch is its count of replications."""

    def __init__(self, n_jobs: object, progress: object) -> None:
        n_jobs = as_int_if_whole(n_jobs)
        if isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs == 0:
            raise ValueError(f"n_jobs must be a whole number other than 0; got {shown(n_jobs)}.")
        self._n_jobs = int(n_jobs)
        self._shows_progress = as_flag(progress, "progress")
        self._parallel: Any = None
        self._bar: Any = None
        self._settings = _Settings.here()

    @contextmanager
    def running(self, total: int | None) -> Iterator[None]:
        """Start the workers, and a bar for this many replications."""
        import joblib

        backend, _ = joblib.parallel.get_active_backend()
        returned = "generator" if backend.supports_return_generator else "list"
        with ExitStack() as stack:
            stack.enter_context(start_method_kept())
            # Threads that each gather warnings can leave the filters of one behind.
            stack.enter_context(warnings.catch_warnings())
            stack.enter_context(_normals_kept_whole())
            # A large array would otherwise reach the workers as one that is read-only.
            parallel = joblib.Parallel(self._n_jobs, return_as=returned, max_nbytes=None)
            self._parallel = stack.enter_context(parallel)
            # A log gets a line now and then, where a screen is redrawn.
            pause = 0.1 if is_watched() else _SECONDS_BETWEEN_LINES
            bar = _bar_class()(
                total=total,
                unit="replication",
                disable=not self._shows_progress,
                mininterval=pause,
                maxinterval=10 * pause,
            )
            self._bar = stack.enter_context(bar)
            yield

    def check_worker(self, replay: Callable[[], Mapping[Any, Any]]) -> None:
        """Refuse to go on if a worker makes something else of a replication than this process."""
        from joblib import delayed, effective_n_jobs

        if effective_n_jobs(self._n_jobs) == 1:
            return
        (theirs,) = self._parallel([delayed(_run)(self._settings, replay)])
        if keys := differing_values(theirs, replay):
            key = keys[0]
            what = key if isinstance(key, str) else f"{key[1]!r} of {key[0]!r}"
            raise ValueError(
                f"n_jobs must be 1 for this study, as a worker gave another result for {what}; got "
                f"{self._n_jobs}. The likely cause is state that only this process has: an option "
                "of a library, a changed attribute of a module, a working folder, or an object or "
                "a package in R's workspace. Set that inside your function, or in its R script."
            )

    def count_as_done(self, replications: int) -> None:
        """Move the bar past work that a checkpoint holds."""
        self._bar.update(replications)

    def results(
        self, work: Callable[[_Batch], _Result], waiting: Sequence[_Batch]
    ) -> Iterator[tuple[_Batch, _Result]]:
        """Yield each batch in order, with what `work` made of it."""
        from joblib import delayed

        # A backend that gives only whole lists gets a few batches at a time, to save them.
        at_once = len(waiting) if self._parallel.return_generator else _BATCHES_AT_ONCE
        for part in batches(len(waiting), 1, at_once):
            found = self._parallel(
                delayed(_run)(self._settings, work, batch) for batch in waiting[part]
            )
            for batch, result in zip(waiting[part], found, strict=True):
                yield batch, result
                self._bar.update(len(batch))


def _bar_class() -> Any:
    # In a notebook, the automatic choice warns where it finds no widgets.
    has_widgets = importlib.util.find_spec("ipywidgets") is not None
    return importlib.import_module("tqdm.auto" if has_widgets else "tqdm").tqdm


@contextmanager
def _normals_kept_whole() -> Iterator[None]:
    """Let SciPy's `Normal` reach a worker as it is. Its own pickle gives the standard normal."""
    normal = getattr(sys.modules.get("scipy.stats"), "Normal", None)
    if normal is None or normal in copyreg.dispatch_table:
        yield
        return
    copyreg.pickle(normal, _reduce_normal)
    try:
        yield
    finally:
        copyreg.dispatch_table.pop(normal, None)


def _reduce_normal(normal: Any) -> tuple[Any, ...]:
    return _new_normal, (type(normal), normal.mu, normal.sigma)


def _new_normal(kind: Any, mu: Any, sigma: Any) -> Any:
    return kind(mu=mu, sigma=sigma)
