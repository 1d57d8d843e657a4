"""A progress bar that appears only once a call has run for a while."""

import time
from collections.abc import Iterator, Sequence

from pyfuzzysim.batching import length

_QUIET_SECONDS = 2


def tracked(parts: Sequence[slice], unit: str, progress: bool) -> Iterator[slice]:
    """Yield the parts of a job, and show the bar if it is slow and someone is watching."""
    deadline = time.monotonic() + _QUIET_SECONDS
    for place, part in enumerate(parts):
        if progress and time.monotonic() > deadline:
            yield from _with_bar(parts[place:], unit)
            return
        yield part


def _with_bar(parts: Sequence[slice], unit: str) -> Iterator[slice]:
    from tqdm.auto import tqdm

    # disable=None leaves the bar out where there is neither a terminal nor a notebook.
    done, total = parts[0].start, parts[-1].stop
    with tqdm(initial=done, total=total, unit=unit, leave=False, disable=None) as bar:
        for part in parts:
            yield part
            bar.update(length(part))
