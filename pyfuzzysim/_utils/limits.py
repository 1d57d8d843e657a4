"""The largest requests that are accepted. Each is checked before memory is taken."""

from collections.abc import Callable

MAX_ROWS = 200_000_000
MAX_BYTES = 8 * 10**9
MAX_PAIRS = 200_000_000
MAX_RESAMPLES = 10_000_000
MAX_GROUPS = 1_000_000
MAX_PAIRWISE_GROUPS = 2_000
MAX_RESAMPLED_GROUPS = 200_000_000  # groups times resamples
MAX_PLOTTED_GROUPS = 2_000
MAX_COLUMNS = 200
MAX_ITEMS = 300
MAX_REPLICATES = 20_000_000
MAX_CONDITIONS = 100_000
MAX_ARGUMENTS = 8
MAX_FILE_BYTES = 2**30
MAX_EMPTY_CELLS = 2_000_000
MAX_DISTRIBUTION_TEXT = 200

_FEWER = "Compare fewer; or if they are people, pass them as cluster= to a test or to lm."


def check_rows(rows: int, request: str | Callable[[], str], remedy: str = "Ask for less.") -> None:
    """Refuse a result of more than `MAX_ROWS` rows; `request` says what would make it."""
    if rows > MAX_ROWS:
        request = request() if callable(request) else request
        raise ValueError(
            f"{request} would make {rows:,} rows, over the limit of {MAX_ROWS:,}. {remedy} "
            "Or work in batches: call on a part at a time, passing one numpy.random.Generator "
            "to any call that draws, and keep only each batch's summary."
        )


def check_groups(groups: int, purpose: str, limit: int = MAX_GROUPS, remedy: str = _FEWER) -> None:
    """Refuse more groups than the limit."""
    if groups > limit:
        raise ValueError(
            f"{purpose} would have {groups:,} groups, over the limit of {limit:,}. {remedy}"
        )


def check_items(items: int, name: str) -> None:
    """Refuse a model of more items than the limit."""
    if items > MAX_ITEMS:
        raise ValueError(
            f"{name} has {items:,} items, over a model's limit of {MAX_ITEMS}. Model each scale on "
            "its own; or pass a table to a study, which resamples its rows."
        )
