"""Take a batch of drawn samples apart into its replications."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import BoolArray
from pyfuzzysim._utils.batching import batches
from pyfuzzysim.column.array import FuzzyArray
from pyfuzzysim.column.storage import Masked
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.views import to_frame
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.simulation.drawn import Drawn


def split(cuts: Cuts, count: int) -> list[Cuts]:
    """Return `count` samples with ids from 0. They are copies, which a user may change."""
    samples = (cuts.take(rows) for rows in batches(len(cuts), 1, len(cuts) // count))
    return [replace(each, meta=each.meta.renumbered()) for each in samples]


def as_frames(
    drawn: Sequence[Drawn],
    shift: float,
    shifted: Sequence[Hashable] | None,
    means: Mapping[Hashable, Cuts] | None,
    count: int,
) -> Iterator[list[pd.DataFrame]]:
    """Yield what a user's test gets in each replication: its samples, and any mean under test."""
    first = drawn[0]
    samples = [_frames_of(first, first.at(shift, shifted), count)]
    samples += [_frames_of(each, each.at(), count) for each in drawn[1:]]
    for frames in map(list, zip(*samples, strict=True)):
        if means is not None:
            own = [means[name] for name in first.names]
            frames += _frames_of(first._replace(missing=None), own, 1)
        yield frames


def _frames_of(drawn: Drawn, items: Sequence[Cuts], count: int) -> Iterator[pd.DataFrame]:
    """Yield each sample as a tidy frame, or as a table where its items have names."""
    if not drawn.is_table:
        yield from map(to_frame, split(items[0], count))
        return
    missing = drawn.missing
    if missing is None:
        missing = np.zeros((len(items), len(items[0])), dtype=bool)
    parts = zip(*(split(item, count) for item in items), strict=True)
    for own, gaps in zip(parts, np.hsplit(missing, count), strict=True):
        columns = dict(own[0].meta.labels)
        for name, numbers, mask in zip(drawn.names, own, gaps, strict=True):
            columns[name] = FuzzyArray(Masked(numbers.bare(), mask.copy()))
        yield pd.DataFrame(columns)


def complete_samples(
    samples: Samples, gaps: Sequence[BoolArray], is_paired: bool
) -> Iterator[Samples]:
    """Yield each replication without the rows that have a gap, or whose partner has one."""
    kept = [~each.reshape(len(samples), -1) for each in gaps]
    if is_paired:
        kept = [np.all(kept, axis=0)] * len(kept)
    sizes = np.column_stack([each.sum(axis=1) for each in kept])
    for outlines, rows, own in zip(samples.outlines, np.hstack(kept), sizes, strict=True):
        yield replace(samples, outlines=outlines[np.newaxis, rows], sizes=tuple(own.tolist()))
