"""How many digits irrational values get, and when to stop asking for more.

A formula is run at one precision. If a choice stays open, the width of the bounds shows how many
digits the formula loses on the way there, and it is run again with those added.
"""

from ..exact.workspace import Workspace
from ..faults import Undecided

# A choice is undecidable once bounds this many digits past it leave it open.
FURTHER_DIGITS = 1_000
# Runs aim for these counts of digits past a choice, in turn. The first nearly always suffices.
_AIMS = (16, 100, FURTHER_DIGITS + 10)
# Above this scale, a cheap first run finds out what the costly one needs.
_FIRST_SCALE = 100
# Roots of a value near zero gain only a share of the digits added, so later tries add more.
_PLAIN_TRIES, _MOST_TRIES = 4, 14


def first_precision(scale: int | None) -> int:
    return _AIMS[0] + (scale if scale and 0 < scale <= _FIRST_SCALE else 0)


def is_exhausted(work: Workspace, choice: Undecided) -> bool:
    """Tells whether bounds are narrow enough to give up, and not just because the value is tiny."""
    further = min(-choice.width, work.precision) - choice.scale
    return further >= FURTHER_DIGITS and work.precision >= FURTHER_DIGITS


def next_precision(work: Workspace, choice: Undecided, tries: int) -> int | None:
    """Returns the precision to use after that many tries, or None if the choice is undecidable."""
    if is_exhausted(work, choice) or tries >= _MOST_TRIES:
        goes_on = choice.is_irrational and work.precision < work.max_digits
        return 2 * work.precision if goes_on else None
    further = -choice.width - choice.scale
    if further >= FURTHER_DIGITS:
        return max(0, choice.scale) + _AIMS[-1]
    aim = next((aim for aim in _AIMS if further < aim // 2), _AIMS[-1])
    missing = (aim - further) * max(1, tries - _PLAIN_TRIES)
    # Growing by a share keeps the runs few, even if each of many choices needs a little more.
    return work.precision + max(missing, work.precision // 4)
