"""Long sums and products in less than quadratic time.

Once a running total is long, each short term would cost a pass over all of it. So short terms are
first combined with each other, and join the total when they have grown to a fair share of it.
"""

from . import ratios
from .ratios import Ratio
from .workspace import Workspace

# Below this many digits, a pass over the total costs less than the bookkeeping.
LONG_DIGITS = 4_000
# A part waits while it is shorter than this share of the one before. Those that wait are then
# together shorter than the limit, so the new order refuses nothing that the written one allows.
_SHARE = 4


class Chain:
    """Holds a running sum, or product, as ever shorter parts that are not yet combined."""

    def __init__(self, work: Workspace, first: Ratio, operation: str) -> None:
        self._work = work
        self.parts = [first]
        self._combine = ratios.add if operation in ("add", "subtract") else ratios.multiply
        self.size = first.size

    def extend(self, operation: str, term: Ratio) -> None:
        parts = self.parts
        if operation == "subtract":
            term = ratios.negate(self._work, term)
        elif operation == "divide":
            term = ratios.reciprocal(self._work, term)
        if not self._can_wait(term, parts[0]):
            self.total()
        while parts and not self._can_wait(term, parts[-1]):
            term = self._combine(self._work, parts.pop(), term)
        parts.append(term)
        self.size = sum(part.size for part in parts)

    def total(self) -> Ratio:
        parts = self.parts
        while len(parts) > 1:
            last = parts.pop()
            parts[-1] = self._combine(self._work, parts[-1], last)
        return parts[0]

    def _can_wait(self, term: Ratio, before: Ratio) -> bool:
        size = min(before.size, self._work.max_digits)
        return size >= LONG_DIGITS and term.size * _SHARE <= size
