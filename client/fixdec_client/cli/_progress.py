"""A progress bar on standard error, for a long table that a terminal is watching."""

import sys
from time import monotonic

from ._messages import warn

_QUIET_SECONDS = 0.5
_REDRAW_SECONDS = 0.1
_BAR_WIDTH = 30


class ProgressBar:
    def __init__(self, label: str, wanted: bool = True) -> None:
        self._label = label
        self._wanted = wanted and sys.stderr is not None and sys.stderr.isatty()
        self._due = monotonic() + _QUIET_SECONDS
        self._drawn = ""

    def show(self, fraction: float) -> None:
        if self._wanted and monotonic() >= self._due:
            self._due = monotonic() + _REDRAW_SECONDS
            bar = "#" * round(fraction * _BAR_WIDTH)
            self._drawn = f"{self._label} [{bar:-<{_BAR_WIDTH}}] {fraction:4.0%}"
            print(end=f"\r{self._drawn}", file=sys.stderr, flush=True)

    def warn(self, warning: str) -> None:
        self.close()
        warn(warning)

    def close(self) -> None:
        """Wipes the bar, so that a message can take its line. `show` draws it again."""
        if self._drawn:
            print(end=f"\r{' ' * len(self._drawn)}\r", file=sys.stderr, flush=True)
            self._drawn = ""
