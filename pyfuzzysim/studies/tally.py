"""What a batch of a study reports, and the one warning that sums up a whole study's."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.warning import ByChance, warn_unreliable

_MOST_SHOWN = 5
_BY_CHANCE = 0.25


@dataclass(eq=False)
class Tally:
    """Sums over replications, with what their tests said and did."""

    sums: FloatArray = field(default_factory=lambda: np.zeros(()))
    calls: int = 0
    warned: Counter[str] = field(default_factory=Counter)
    # Each method that was asked for with one that ran, and the forms of what tests returned.
    ran: set[tuple[str, str]] = field(default_factory=set)
    returned: set[str] = field(default_factory=set)

    def __add__(self, other: Self) -> Self:
        return type(self)(
            self.sums + other.sums,
            self.calls + other.calls,
            _by_kind(self.warned + other.warned),
            self.ran | other.ran,
            self.returned | other.returned,
        )

    def take_warnings(self, said: list[str]) -> None:
        """Count what one call has said, each message once."""
        self.warned.update(dict.fromkeys(said, 1))

    def warn_once(self) -> None:
        """Give one warning for all that were gathered."""
        kinds = [
            (message, count)
            for message, count in _by_kind(self.warned).most_common()
            if count > _BY_CHANCE * self.calls or not isinstance(message, ByChance)
        ]
        lines = [
            f"In {count:,} of the study's {self.calls:,} calls: {message}"
            for message, count in kinds[:_MOST_SHOWN]
        ]
        if len(kinds) > _MOST_SHOWN:
            lines.append(f"There were {len(kinds) - _MOST_SHOWN:,} more kinds of warning.")
        warn_unreliable("\n".join(lines) or None)


def _by_kind(warned: Counter[str]) -> Counter[str]:
    """Count messages that differ only in their numbers under the first of them."""
    firsts: dict[str, str] = {}
    kinds: Counter[str] = Counter()
    for message, count in warned.items():
        kinds[firsts.setdefault(re.sub(r"-?[0-9][0-9.,e+-]*", "", message), message)] += count
    return kinds


def warning_about_floor(least: float, significance: float, tests: int = 1) -> str:
    """Say that the p-values of a family of `tests` cannot get as low as the level."""
    return (
        f"No p-value can be as small as significance={significance:g}: the least possible is "
        f"{least:.3g}, so the test never rejects. That takes more resamples (n_resamples of "
        f"{tests / significance:,.0f} or more), and samples large enough to have as many "
        "permutations."
    )
