"""Request to response, in plain Python values. The server and `Client()` both run this.

A call takes a Context and the request's fields as keywords, with protobuf's defaults; scale,
rounding and trim come as one Precision. It returns a named tuple of the response's fields, or
raises CallError.
"""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any

from . import allocate, columns, pairs


def _on_first_use(module: str, function: str) -> Callable[..., Any]:
    """Puts off importing formulas, so that a command which only adds starts quickly."""
    load = cache(lambda: getattr(import_module(f".{module}", __name__), function))
    return lambda *arguments, **fields: load()(*arguments, **fields)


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
    "Evaluate": _on_first_use("formulas", "evaluate"),
    "EvaluateBatch": _on_first_use("formulas", "evaluate_batch"),
    "EvaluateSheet": _on_first_use("sheets", "evaluate_sheet"),
}
