"""Exact decimal arithmetic, on a fixdec server or in this process.

>>> from fixdec_client import Client
>>> str(Client().div(2, 3, scale=4))
'0.6667'
"""

from ._async_client import AsyncClient
from ._client import Client
from ._errors import (
    DeadlineExceededError,
    DivisionByZeroError,
    FixdecError,
    InvalidExpressionError,
    InvalidNumberError,
    InvalidRequestError,
    LimitExceededError,
    OutOfDomainError,
    OverloadedError,
    RoundingNecessaryError,
    UnauthenticatedError,
    UnavailableError,
    UndecidableError,
)
from ._results import BatchResult, Result
from ._sheet_result import SheetResult

__all__ = [
    "AsyncClient",
    "BatchResult",
    "Client",
    "DeadlineExceededError",
    "DivisionByZeroError",
    "FixdecError",
    "InvalidExpressionError",
    "InvalidNumberError",
    "InvalidRequestError",
    "LimitExceededError",
    "OutOfDomainError",
    "OverloadedError",
    "Result",
    "RoundingNecessaryError",
    "SheetResult",
    "UnauthenticatedError",
    "UnavailableError",
    "UndecidableError",
]

# So that tracebacks and pickles use the public names.
for _name in __all__:
    globals()[_name].__module__ = __name__
