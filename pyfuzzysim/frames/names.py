"""What the name of a label says of it."""

import re
from collections.abc import Hashable
from functools import lru_cache

_UNITS = (
    "id person people subject participant respondent patient rater expert judge assessor observer "
    "panelist student pupil child user animal family household litter team class classroom school "
    "clinic hospital site cluster stimulus stimuli"
)
_MEASURES = "age grade score rating rank income weight height dose size count total answer"
_TIMES = "t time timestamp date day week month year trial period step order"
_AFTER_A_UNIT = ("no", "nr", "number", "code", "name")


@lru_cache(maxsize=1024)
def _words_of(name: Hashable) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name))
    return tuple(re.findall(r"[^\W\d_]+", spaced.casefold()))


def _has_any(words: tuple[str, ...], known: str) -> bool:
    return any({word, word.removesuffix("s")} & set(known.split()) for word in words)


def means_a_unit(name: Hashable) -> bool:
    """Tell whether a name means something sampled, as ``rater_id`` but not ``rater_age``."""
    words = tuple(word for word in _words_of(name) if word not in _AFTER_A_UNIT)
    return name != "sample_id" and _has_any(words[-1:], _UNITS)


def means_a_measure(name: Hashable) -> bool:
    """Tell whether a name means something that is measured, as an age is."""
    return _has_any(_words_of(name), _MEASURES) and not means_a_unit(name)


def means_a_time(name: Hashable) -> bool:
    """Tell whether a name means a time or an order."""
    return _has_any(_words_of(name), _TIMES)
