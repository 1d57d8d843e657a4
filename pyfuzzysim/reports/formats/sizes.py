"""How the columns of a table share the width of a page."""

import numpy as np

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim.reports.content import Figure, Table

# The room for text on an A4 or a letter page, in inches.
PAGE_WIDTH = 6.5
_PAGE_HEIGHT = 8.0
# At the tables' size of 9 points.
_INCHES_A_CHARACTER = 0.068
_PADDING = 0.25
_NARROWEST_LABEL = 0.8
_MOST_STRETCH = 1.4


def column_widths(table: Table) -> FloatArray:
    """Return each column's width in inches. Labels wrap where they must, and figures do not."""
    longest = [max(map(len, [*column.header.split(), *column.texts()])) for column in table.columns]
    widths = np.array(longest) * _INCHES_A_CHARACTER + _PADDING
    is_label = np.array([column.is_label for column in table.columns])
    # The narrowest labels go first, and leave what they do not need to the wider ones.
    room = PAGE_WIDTH - widths[~is_label].sum()
    labels = sorted(np.flatnonzero(is_label), key=lambda place: widths[place])
    for done, place in enumerate(labels):
        widths[place] = min(widths[place], max(room / (len(labels) - done), _NARROWEST_LABEL))
        room -= widths[place]
    # Any room that is left allows for a wider font than the one that was asked for.
    return widths * min(0.99 * PAGE_WIDTH / widths.sum(), _MOST_STRETCH)


def figure_width(figure: Figure) -> float:
    """Return the width in inches at which a figure fits on a page."""
    return min(figure.width, PAGE_WIDTH, _PAGE_HEIGHT * figure.width / figure.height)
