"""The arithmetic: the C kernel where it is built, and the Python reference otherwise."""

import os
from typing import NamedTuple, Protocol, cast

from .buffers import Buffers
from .interface import MAX_DIGITS, Arithmetic, Meter


class Implementation(Arithmetic, Buffers, Protocol):
    """Each engine has one type for both."""


class Engine(NamedTuple):
    name: str
    arithmetic: type[Implementation]
    # The kernel's instruction set, such as "avx2".
    instructions: str | None = None
    # Why the kernel could not be used, when nobody asked for the reference.
    fallback_cause: str | None = None

    def __str__(self) -> str:
        return f"{self.name} ({self.instructions})" if self.instructions else self.name

    def buffers(self, meter: Meter | None) -> Buffers:
        return self.arithmetic(MAX_DIGITS, MAX_DIGITS, meter)


def load_engine(name: str | None = None) -> Engine:
    """Loads the engine of that name, or of FIXDEC_ENGINE, or the best. Raises ValueError."""
    name = name or os.environ.get("FIXDEC_ENGINE")
    if name and name not in ("kernel", "reference"):
        raise ValueError(f'FIXDEC_ENGINE is {name!r}; set it to "kernel" or "reference"')
    cause = None
    if name != "reference":
        try:
            from . import _kernel
        except ImportError as error:
            cause = (
                "the kernel is not built; install fixdec again with a C compiler,"
                " on a 64-bit Python that has the GIL"
            )
            if name:
                raise ValueError(f'FIXDEC_ENGINE is "kernel", but {cause}') from error
        else:
            return Engine("kernel", _kernel.Arithmetic, _kernel.INSTRUCTIONS)

    from .reference.buffers import ReferenceImplementation

    # An engine takes only its own numbers and columns, which the protocol cannot say.
    own = cast(type[Implementation], ReferenceImplementation)
    return Engine("reference", own, fallback_cause=cause)
