"""What a call runs under: an engine, limits, a default precision and a meter."""

from typing import NamedTuple

from .engine import Engine
from .engine.interface import Arithmetic, Meter, Operation, Precision, Rounding
from .errors import CallError, Reason
from .limits import Limits

_ROUNDINGS = {mode.value: mode for mode in Rounding}
# The precision of a request that sets none of its three fields.
UNSET = Precision()


class Settings(NamedTuple):
    engine: Engine
    limits: Limits = Limits()
    default_scale: int | None = None
    default_rounding: Rounding | None = None


class Context:
    """Holds no state of a call, so calls that share a meter may share a Context."""

    def __init__(self, settings: Settings, meter: Meter | None = None) -> None:
        self.settings = settings
        self.limits = settings.limits
        self.meter = meter or Meter()
        # The kernel need not call back into Python when nobody watches.
        self._engine_meter = meter
        self.arithmetic = self.scratch(self.limits.max_digits, self.limits.max_total)
        self.buffers = settings.engine.buffers(meter)

    def scratch(self, max_digits: int, max_total: int) -> Arithmetic:
        """Returns arithmetic for working values, which the caller's limits do not cover.

        Keep max_digits within three times the caller's, for the kernel's bounds.
        """
        return self.settings.engine.arithmetic(max_digits, max_total, self._engine_meter)

    def resolve(self, requested: Precision, operation: int | None = None) -> Precision:
        """Checks a request's precision, and fills in the defaults for what it leaves out."""
        scale, rounding, trim = requested
        mode = _ROUNDINGS.get(rounding)
        if rounding and mode is None:
            cause = f"{rounding} is not a rounding mode; use a value of the Rounding enum"
            raise CallError(Reason.INVALID_REQUEST, cause, "rounding")
        if scale is not None and abs(scale) > self.limits.max_digits:
            raise self.limits.too_many_digits("its size", "scale")
        if operation == Operation.DIV_MOD:
            return Precision(scale or 0, mode or Rounding.DOWN, trim)
        if scale is None and mode is not Rounding.UNNECESSARY:
            scale, mode = self.settings.default_scale, mode or self.settings.default_rounding
        if scale is None and operation == Operation.ROUND:
            scale = 0
        return Precision(scale, mode or Rounding.HALF_EVEN, trim)
