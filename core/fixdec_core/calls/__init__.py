"""Request to response, in plain Python values. The server and `Client()` both run this.

A call takes a Context and the request's fields as keywords, with protobuf's defaults; scale,
rounding and trim come as one Precision. It returns a named tuple of the response's fields, or
raises CallError.
"""

from collections.abc import Callable
from typing import Any

from . import allocate, columns, formulas, pairs

CALLS: dict[str, Callable[..., Any]] = {
    "Add": pairs.add,
    "Sub": pairs.sub,
    "Mul": pairs.mul,
    "Div": pairs.div,
    "DivMod": pairs.div_mod,
    "Round": pairs.round_,
    "Compare": pairs.compare,
    "Sum": columns.sum_,
    "Allocate": allocate.allocate,
    "Batch": columns.batch,
    "Evaluate": formulas.evaluate,
    "EvaluateBatch": formulas.evaluate_batch,
}
