"""Where a table came from, for the errors that point at its rows."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from pyfuzzysim._utils.aliases import BoolArray
from pyfuzzysim._utils.arguments import as_choice, shown
from pyfuzzysim._utils.warning import warn_caller


@dataclass(frozen=True, eq=False)
class Source:
    """Where a table came from, so that an error can point at one of its rows.

    `places` holds the number that the user knows each row by, such as its line in a file, or
    the index of a frame.
    """

    name: str
    unit: str = "row"
    places: Any = None
    keyword: str = "columns"  # the caller's argument that names the ends, if it has one
    increases: bool | None = None  # the value of that argument, if the caller has it
    takes_invalid: bool = False  # whether the caller has the argument ``invalid``
    # With invalid="na", the rows of the answers that were no fuzzy numbers.
    invalid: list[Any] | None = None
    refuses_codes: bool = False  # such as 999 far from the other ends, until ``na_values`` is given

    def with_invalid(self, invalid: object) -> Self:
        """Return the source of a caller that has this value of ``invalid``."""
        skips = as_choice(invalid, "invalid", ("raise", "na")) == "na"
        return replace(self, takes_invalid=True, invalid=[] if skips else None)

    def skip(self, where: BoolArray) -> bool:
        """Note invalid answers in these rows, and tell whether they may become missing."""
        if self.invalid is not None:
            self.invalid.extend(
                np.flatnonzero(where).tolist()
                if self.places is None
                else self.places[where].tolist()
            )
        return self.invalid is not None

    def warn_of_invalid(self) -> None:
        """Count the answers that were skipped."""
        if self.invalid:
            first = ", ".join(map(shown, list(dict.fromkeys(self.invalid))[:5]))
            warn_caller(
                f"{self.name}: {len(self.invalid):,} answer(s) are no fuzzy numbers, and became "
                f"NA. The first are in {self.unit} {first}."
            )

    def at(self, position: int) -> str:
        """Name the row at `position`."""
        place = position if self.places is None else self.places[position]
        return f"{self.name}, {self.unit} {shown(place)}"

    def of_rows(self, kept: BoolArray) -> Self:
        """Return the source of the rows that are kept, which errors still know by their places."""
        places = np.flatnonzero(kept) if self.places is None else self.places[kept]
        return replace(self, places=places)
